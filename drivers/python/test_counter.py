from concurrent.futures import ThreadPoolExecutor

from neo4j.exceptions import SessionExpired

THREADS, INCREMENTS = 16, 25


def retries(caplog):
    return [message for message in caplog.messages if "will be retried" in message]


def test_contended_counter_needs_no_retry(driver, caplog):
    def increment(_):
        return driver.execute_query("MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n").records[0][0]

    driver.execute_query("CREATE (:Counter {n: 0})")
    total = THREADS * INCREMENTS
    with ThreadPoolExecutor(THREADS) as pool:
        assert sorted(pool.map(increment, range(total))) == list(range(1, total + 1))
    assert driver.execute_query("MATCH (c:Counter) RETURN c.n").records[0][0] == total
    assert retries(caplog) == []


def test_a_retry_would_be_seen(driver, caplog):
    failures = [SessionExpired("planted")]

    def fail_once(_):
        if failures:
            raise failures.pop()

    driver.execute_query("RETURN 1", result_transformer_=fail_once)
    assert len(retries(caplog)) == 1
