import os

import pytest
from neo4j import READ_ACCESS, Query


# At the level "session" nothing but the bookmark makes a follower wait.
@pytest.mark.parametrize("metadata", [None, {"graft.read": "session"}])
def test_follower_reads_own_writes(driver, metadata):
    for n in range(int(os.environ["GRAFT_ROUNDS"])):
        with driver.session() as writer:
            writer.execute_write(lambda tx, n: tx.run("MERGE (m:Mark) SET m.n = $n", n=n).consume(), n)
            bookmarks = writer.last_bookmarks()
        with driver.session(default_access_mode=READ_ACCESS, bookmarks=bookmarks) as reader:
            result = reader.run(Query("MATCH (m:Mark) RETURN m.n", metadata))
            assert result.value() == [n]
            assert str(result.consume().server.address) != os.environ["GRAFT_LEADER"]
