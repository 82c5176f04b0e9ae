import os

from neo4j import READ_ACCESS


def test_stream(driver):
    rows, padding = int(os.environ["GRAFT_ROWS"]), "x" * int(os.environ["GRAFT_ROW_BYTES"])
    seen = 0
    with driver.session(default_access_mode=READ_ACCESS) as session:
        result = session.run("UNWIND range(1, $rows) AS n RETURN $padding + toString(n)", rows=rows, padding=padding)
        for seen, record in enumerate(result, 1):
            assert record[0] == f"{padding}{seen}"
    assert seen == rows
