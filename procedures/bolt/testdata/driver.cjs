// Uses a server through Neo4j's JavaScript driver: node driver.cjs URL. The store must be empty.
const assert = require("node:assert/strict");
const neo4j = require("neo4j-driver");

const endless = "UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b RETURN sum(a % b)";

const one = async (runner, query, parameters) => (await runner.run(query, parameters)).records[0].get(0);

const fails = (code, promise, message = /./) => assert.rejects(promise, { code: `Neo.${code}`, message });

async function values(session) {
  for (const v of [null, true, -(2n ** 63n), 1, Infinity, "", "é😀".repeat(30000), [1n, [2.5]], { a: { b: [] } }]) {
    assert.deepEqual(await one(session, "RETURN $v", { v }), v);
  }
  for (const [v, name] of [
    [new neo4j.types.Date(2020, 1, 2), /Date/],
    [[new neo4j.types.Duration(0, 1, 0, 0)], /Duration/],
    [new neo4j.types.Point(7203n, 1, 2), /Point/],
    [new Int8Array(2), /byte array/],
  ]) {
    await fails("ClientError.Statement.SyntaxError", one(session, "RETURN $v", { v }), name);
  }
}

async function graph(driver) {
  const { summary } = await driver.executeQuery(
    "CREATE (:Town {id: 'a'})-[:road {km: 2}]->(:Town {id: 'b'})<-[:road {km: 3}]-(:Town {id: 'c'})",
  );
  const { nodesCreated, relationshipsCreated } = summary.counters.updates();
  assert.deepEqual([nodesCreated, relationshipsCreated, summary.queryType], [3, 2, "w"]);

  const query = "MATCH p = (a {id: 'a'})-[r]->()<--() RETURN p, a, r";
  const { records } = await driver.executeQuery(query, {}, { routing: neo4j.routing.READ });
  const { p, a, r } = records[0].toObject();
  assert.deepEqual([a.elementId, a.labels, r.type, r.properties], ["a", ["Town"], "road", { km: 2n }]);
  assert.deepEqual([p.start, p.segments[0].relationship], [a, r]);
  const steps = p.segments.map((step) => [step.relationship.startNodeElementId, step.end.elementId]);
  assert.deepEqual(steps, [["a", "b"], ["c", "c"]]);
}

async function summaries(session) {
  const [warning] = (await session.run("MATCH (n:Twon) RETURN n")).summary.notifications;
  assert.match(warning.description, /Town/);
  assert.equal(warning.position.line, 1);
  assert.ok((await session.run("EXPLAIN MATCH (n) RETURN n")).summary.plan.operatorType);
}

async function transactions(driver, session) {
  const tx = await session.beginTransaction();
  const results = await Promise.all([0n, 10n].map((n) => tx.run("UNWIND range($n, $n + 4) AS i RETURN i", { n })));
  assert.deepEqual(results[1].records.map((record) => record.get(0)), [10n, 11n, 12n, 13n, 14n]);
  await tx.run("CREATE (:Gone)");
  assert.equal(await one(tx, "MATCH (n:Gone) RETURN count(n)"), 1n);
  await tx.rollback();
  assert.equal(await one(session, "MATCH (n:Gone) RETURN count(n)"), 0n);

  await session.run("CREATE (:Counter {n: 0})");
  const seen = [];
  await session.executeWrite(async (managed) => {
    seen.push(await one(managed, "MATCH (c:Counter) RETURN c.n"));
    if (seen.length === 1) {
      await driver.executeQuery("MATCH (c:Counter) SET c.n = 10");
    }
    await managed.run("MATCH (c:Counter) SET c.n = $n", { n: seen.at(-1) + 1n });
  });
  assert.deepEqual(seen, [0n, 10n]);
  assert.equal(session.lastBookmarks().length, 1);
  const later = driver.session({ bookmarks: session.lastBookmarks(), database: "perron" });
  assert.equal(await later.executeRead((managed) => one(managed, "MATCH (c:Counter) RETURN c.n")), 11n);
  await fails("ClientError.Statement.AccessMode", later.executeRead((managed) => managed.run("CREATE ()")));
  await fails("ClientError.Transaction.TransactionTimedOut", later.run(endless, {}, { timeout: 50 }));
  await later.close();
}

async function closingStopsAQuery(driver) {
  const session = driver.session();
  const result = session.run(endless);
  const stopped = assert.rejects(result.then());
  await new Promise((resolve) => setTimeout(resolve, 100));
  await session.close();
  await stopped;
}

async function tokens(driver) {
  assert.equal(await driver.verifyAuthentication({ auth: neo4j.auth.bearer("read") }), true);
  const reader = driver.session({ auth: neo4j.auth.bearer("read") });
  assert.equal(await one(reader, "MATCH (n:Town) RETURN count(n)"), 3n);
  await fails("ClientError.Security.Forbidden", reader.run("CREATE ()"));
  await reader.close();
  // Straight after another check, the driver would say yes without asking the server.
  assert.equal(await driver.verifyAuthentication({ auth: neo4j.auth.basic("anyone", "wrong") }), false);
  await driver.executeQuery("CREATE ()");
  await fails("ClientError.Database.DatabaseNotFound", driver.executeQuery("RETURN 1", {}, { database: "movies" }));
}

async function main() {
  const driver = neo4j.driver(process.argv[2], neo4j.auth.basic("anyone", "write"), { useBigInt: true });
  const session = driver.session({ fetchSize: 2 });
  await values(session);
  await graph(driver);
  await summaries(session);
  await transactions(driver, session);
  await closingStopsAQuery(driver);
  await tokens(driver);
  await session.close();
  await driver.close();
  console.log("passed");
}

main();
