"""Uses a server through Neo4j's Python driver: driver.py URL. The store must be empty."""

import datetime
import math
import sys

import neo4j
from neo4j import GraphDatabase, exceptions, spatial

URL = sys.argv[1]
WRITER = ("anyone", "write")


def equal(got, want):
    assert got == want, f"got {got!r}, want {want!r}"


def fails(code, work, words=""):
    try:
        work()
    except exceptions.Neo4jError as error:
        equal(error.code, "Neo." + code)
        assert words in error.message, error.message
    else:
        raise AssertionError(f"no {code}")


def one(runner, query, **parameters):
    return runner.run(query, **parameters).single(strict=True).value()


def values(session):
    for value in [None, True, -(2**63), 2**63 - 1, 1.0, math.inf, "", "é😀" * 30000, [1, [2.5]], {"a": {"b": []}}]:
        got = one(session, "RETURN $v", v=value)
        equal((got, type(got)), (value, type(value)))
    for value, name in [
        (datetime.date(2020, 1, 2), "Date"),
        (datetime.datetime.now(datetime.timezone.utc), "DateTime"),
        ([datetime.timedelta(days=1)], "Duration"),
        (spatial.CartesianPoint((1, 2)), "Point"),
        (b"ab", "byte array"),
    ]:
        fails("ClientError.Statement.SyntaxError", lambda: one(session, "RETURN $v", v=value), name)


def graph(driver):
    _, summary, _ = driver.execute_query(
        "CREATE (a:Town {id: 'a'})-[:road {km: 2}]->(b:Town {id: 'b'})<-[:road {km: 3}]-(:Town {id: 'c'}),"
        " (a)-[:road {km: 4}]->(b)"
    )
    counters = summary.counters
    equal((counters.nodes_created, counters.relationships_created, counters.contains_updates), (3, 3, True))
    equal((summary.query_type, summary.database), ("w", "neo4j"))

    records, _, _ = driver.execute_query("MATCH p = ({id: 'a'})-[{km: 2}]->()<--({id: 'c'}) RETURN p", routing_="r")
    path = records[0]["p"]
    equal([(n.element_id, set(n.labels)) for n in path.nodes], [(name, {"Town"}) for name in "abc"])
    equal([(r.start_node["id"], r.end_node["id"], r["km"]) for r in path], [("a", "b", 2), ("c", "b", 3)])

    whole = driver.execute_query("MATCH (a)-[r]->(b) RETURN *", result_transformer_=neo4j.Result.graph)
    equal((len(whole.nodes), len(whole.relationships)), (3, 3))


def summaries(session):
    summary = session.run("MATCH (n:Twon) RETURN n").consume()
    assert any("Town" in status.status_description for status in summary.gql_status_objects), summary.metadata
    assert session.run("EXPLAIN MATCH (n) RETURN n").consume().plan["operatorType"]
    assert session.run("EXPLAIN " + "MATCH (n) WITH n LIMIT 1 " * 500 + "RETURN n").consume().plan["children"]


def transactions(driver, session):
    with session.begin_transaction(metadata={"day": datetime.date(2020, 1, 2)}) as tx:
        first, second = (tx.run("UNWIND range($n, $n + 4) AS i RETURN i", n=n) for n in (0, 10))
        equal([(a[0], b[0]) for a, b in zip(first, second)], [(i, i + 10) for i in range(5)])
        tx.run("CREATE (:Gone)")
        equal(one(tx, "MATCH (n:Gone) RETURN count(n)"), 1)
        tx.rollback()
    equal(one(session, "MATCH (n:Gone) RETURN count(n)"), 0)

    session.run("CREATE (:Counter {n: 0})").consume()
    seen = []

    def increment(tx):
        seen.append(one(tx, "MATCH (c:Counter) RETURN c.n"))
        if len(seen) == 1:
            driver.execute_query("MATCH (c:Counter) SET c.n = 10")
        tx.run("MATCH (c:Counter) SET c.n = $n", n=seen[-1] + 1)

    session.execute_write(increment)
    equal(seen, [0, 10])
    assert session.last_bookmarks().raw_values
    with driver.session(bookmarks=session.last_bookmarks(), database="perron") as later:
        equal(later.execute_read(one, "MATCH (c:Counter) RETURN c.n"), 11)
    fails("ClientError.Statement.AccessMode", lambda: session.execute_read(one, "CREATE (n) RETURN n"))

    endless = "UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b RETURN sum(a % b)"
    fails("ClientError.Transaction.TransactionTimedOut", lambda: one(session, neo4j.Query(endless, timeout=0.05)))


def tokens(driver):
    assert driver.verify_authentication(neo4j.bearer_auth("read"))
    assert not driver.verify_authentication(("anyone", "wrong"))
    with driver.session(auth=neo4j.bearer_auth("read")) as reader:
        equal(one(reader, "MATCH (n:Town) RETURN count(n)"), 3)
        fails("ClientError.Security.Forbidden", lambda: one(reader, "CREATE (n) RETURN n"))
    driver.execute_query("CREATE ()")
    fails("ClientError.Database.DatabaseNotFound", lambda: driver.execute_query("RETURN 1", database_="movies"))


with GraphDatabase.driver(URL, auth=WRITER, initial_retry_delay=0.01) as driver:
    driver.verify_connectivity()
    with driver.session(fetch_size=2) as session:
        values(session)
        graph(driver)
        summaries(session)
        transactions(driver, session)
    tokens(driver)
print("passed")
