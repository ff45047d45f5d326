import { expect, test } from "vitest";

const line = (description, more = {}) => ({ description, quantity: 3, unitPrice: "12.50", ...more });
const manyLines = (length) => Array.from({ length }, (_, at) => line(`Line ${at}`));
const pointers = ({ status, body }) => [status, body.errors?.map(({ pointer }) => pointer)];
const statuses = (answers) => answers.map(({ status }) => status).sort();

/** Gives a function that makes a caller of each token. `send(path, init)` gives the API's response. */
export function clientsOf(send) {
  return (token?) => async (request, data?, headers?) => {
    const [method, path] = request.split(" ");
    const response = await send(`/v1${path}`, {
      method,
      headers: { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }), ...headers },
      body: JSON.stringify(data),
    });
    const text = await response.text();
    return { status: response.status, etag: response.headers.get("etag"), body: text && JSON.parse(text) };
  };
}

/** What the invoicing API does on any database. */
export function invoicingCases(send) {
  const client = clientsOf(send);
  const [north, south, clerk] = ["demo-north", "demo-south", "demo-north-clerk"].map(client);
  let references = 0;

  const addCustomer = async (as, name = "Ann") => (await as("POST /customers", { name, email: "a@example.com" })).body;
  const addTag = async (as, name = "feed") => (await as("POST /tags", { name })).body;
  const draft = async (values = {}, as = north) => ({
    reference: `R-${++references}`,
    customer: (await addCustomer(as)).id,
    tags: [],
    lines: [line("Hay")],
    ...values,
  });
  async function addInvoice(values?, as = north) {
    const made = await as("POST /invoices", await draft(values, as));
    expect(made.status).toBe(201);
    return { ...made, path: `/invoices/${made.body.id}` };
  }

  test("imports customers as JSON or CSV, and exports what each caller may see", async () => {
    const sendAs = (token, path, init) =>
      send(`/v1/customers${path}`, {
        ...init,
        headers: { authorization: `Bearer ${token}`, "content-type": "text/csv" },
      });
    const load = (token, body) => sendAs(token, "/bulk", { method: "POST", body });
    const exported = async (token) => (await sendAs(token, "/export")).text();
    const file = "Name;E-mail;Prepaid cents\r\n=Åse;aase@example.com;5\r\nBo;bo@example.com;\r\n";
    const before = await exported("demo-north");
    const refused = await (await load("demo-north", file.replace("bo@", "bo"))).json();
    expect(refused).toMatchObject({ status: 422, errors: [{ line: 3, column: "E-mail" }] });
    const forbidden = await (await load("demo-north-clerk", file)).json();
    expect(forbidden).toMatchObject({ status: 403, errors: [{ line: 2, column: "Prepaid cents" }] });
    expect(await exported("demo-north")).toBe(before);

    const [aase] = await (await load("demo-north", file)).json();
    expect((await north("POST /customers/bulk", [{ name: "Cy", email: "cy@example.com" }])).status).toBe(201);
    expect(await exported("demo-north")).toContain(`\r\n${aase.id},'=Åse,aase@example.com,5,0\r\n`);
    expect(await exported("demo-south")).not.toContain("aase@");
    const clerks = await exported("demo-north-clerk");
    expect(clerks).toMatch(/^id,name,email,invoiceCount\r\n/);
    expect(await (await load("demo-north-clerk", clerks)).json()).toContainEqual(
      expect.objectContaining({ name: "=Åse" }),
    );
  });

  test("shows an organisation its monthly quota", async () => {
    const [{ body }, other] = [await north("GET /usage"), await south("GET /usage")];
    await north("GET /tags");
    expect(body).toMatchObject({ limit: 100_000, resetsAt: expect.stringMatching(/-01T00:00:00.000Z$/) });
    expect([(await north("GET /usage")).body.used, (await south("GET /usage")).body]).toEqual([
      body.used + 1,
      other.body,
    ]);
  });

  test("asks for a good token", async () => {
    for (const path of ["/customers", "/tags", "/invoices"])
      expect(statuses([await client()(`GET ${path}`), await client("other")(`GET ${path}`)])).toEqual([401, 401]);
  });

  test("tells the caller of its limit of 6,000 requests", async () => {
    const response = await send("/v1/tags", { headers: { authorization: "Bearer demo-north" } });
    await response.text();
    expect(response.headers.get("x-ratelimit-limit")).toBe("6000");
  });

  test("writes an invoice with its lines and tags, and works out id, status and total itself", async () => {
    const [customer, tag] = [await addCustomer(north), await addTag(north)];
    const id = expect.any(Number);
    expect([customer, tag]).toEqual([
      { id, name: "Ann", email: "a@example.com", prepaidCents: 0, invoiceCount: 0 },
      { id, name: "feed" },
    ]);
    const lines = [line("Hay"), line("Salt", { quantity: 1, unitPrice: "0.05" })];
    const sent = { reference: "2026-0007", customer: customer.id, tags: [tag.id], lines };
    const { body, path } = await addInvoice({ ...sent, id: 9000, status: "sent", total: "1.00" });
    expect(body).toEqual({
      ...sent,
      id,
      status: "draft",
      total: "37.55",
      lines: lines.map((each) => ({ id, ...each })),
    });
    expect(body.id).not.toBe(9000);
    expect((await north(`GET ${path}`)).body).toEqual(body);
    expect((await north(`GET ${path}?expand=customer,tags`)).body).toEqual({
      ...body,
      customer: { ...customer, invoiceCount: 1 },
      tags: [tag],
    });
  });

  test("shows each organisation its own rows alone", async () => {
    const tag = await addTag(north);
    const { body, path } = await addInvoice({ tags: [tag.id] });
    for (const own of [path, `/customers/${body.customer}`, `/tags/${tag.id}`]) {
      const answers = [await south(`GET ${own}`), await south(`PATCH ${own}`, {}), await south(`DELETE ${own}`)];
      expect(statuses(answers)).toEqual([404, 404, 404]);
      expect((await south(`GET ${own.replace(/\/\d+$/, "")}`)).body).toMatchObject({ count: 0, results: [] });
    }
    expect((await south(`POST ${path}/send`)).status).toBe(404);
    expect((await north(`GET ${path}`)).body).toEqual(body);
  });

  test("keeps a customer that has invoices", async () => {
    const { body, path } = await addInvoice({ tags: [(await addTag(north)).id] });
    expect((await north(`DELETE /customers/${body.customer}`)).status).toBe(409);
    expect((await north(`DELETE ${path}`)).status).toBe(204);
    expect((await north(`DELETE /customers/${body.customer}`)).status).toBe(204);
  });

  test("refuses a third decimal", async () => {
    const sent = await draft({ lines: [line("Hay", { unitPrice: "1.005" })] });
    expect(pointers(await north("POST /invoices", sent))).toEqual([422, ["/lines/0/unitPrice"]]);
  });

  test("takes 1 to 200 lines", async () => {
    const { body, path } = await addInvoice({ lines: manyLines(200) });
    expect(body).toMatchObject({ lines: manyLines(200), total: "7500.00" });
    const lines = body.lines.toReversed();
    expect((await north(`PATCH ${path}`, { lines })).body.lines).toEqual(lines);
    for (const length of [0, 201])
      expect(pointers(await north("POST /invoices", await draft({ lines: manyLines(length) })))).toEqual([
        422,
        ["/lines"],
      ]);
    expect(pointers(await north("POST /invoices", await draft({ lines: undefined })))).toEqual([422, ["/lines"]]);
  });

  test("replaces the lines, and never touches those of another invoice", async () => {
    const { body, path } = await addInvoice({ lines: [line("Hay"), line("Oats")] });
    const other = await addInvoice({}, south);
    const kept = { ...body.lines[1], description: "Hay", quantity: 1 };
    const lines = [line("New"), kept, line("Taken", { id: other.body.lines[0].id })];
    const after = (await north(`PUT ${path}`, { ...body, lines })).body;
    expect(after.lines).toMatchObject([line("New"), kept, line("Taken")]);
    for (const { id } of [body.lines[0], other.body.lines[0]])
      expect(after.lines.map((each) => each.id)).not.toContain(id);
    expect((await south(`GET ${other.path}`)).body).toEqual(other.body);
  });

  test("holds a reference unique in its organisation", async () => {
    const { reference } = (await addInvoice()).body;
    expect(pointers(await north("POST /invoices", await draft({ reference })))).toEqual([409, ["/reference"]]);
    expect((await addInvoice({ reference }, south)).body.reference).toBe(reference);
  });

  test("writes nothing when two lines have one description", async () => {
    const { body, path } = await addInvoice();
    const sent = await draft({ tags: [(await addTag(north)).id], lines: [line("Oats"), line("Oats")] });
    expect(statuses([await north("POST /invoices", sent), await north(`PUT ${path}`, sent)])).toEqual([409, 409]);
    expect((await north(`GET /invoices?reference=${sent.reference}`)).body.count).toBe(0);
    expect((await north(`GET ${path}`)).body).toEqual(body);
  });

  test("refuses another organisation's customer or tag as one that does not exist", async () => {
    const own = await addTag(north);
    const post = async (customer, tag) => north("POST /invoices", await draft({ customer, tags: [own.id, tag] }));
    const foreign = await post((await addCustomer(south)).id, (await addTag(south)).id);
    expect(pointers(foreign)).toEqual([422, ["/customer", "/tags/1"]]);
    expect((await post(999_999, 999_999)).body).toEqual(foreign.body);
  });

  test("filters, orders and pages", async () => {
    const [zed, amy] = [await addCustomer(north, "Zed Farm"), await addCustomer(north, "Amy Farm")];
    const [red, blue] = [(await addTag(north)).id, (await addTag(north)).id];
    await addInvoice({ reference: "A", customer: zed.id, tags: [red, blue] });
    const { path } = await addInvoice({ reference: "B", customer: amy.id, tags: [blue] });
    await north(`POST ${path}/send`);
    const farms = "customer__name__contains=farm";
    const expected = {
      "reference=A": "A",
      [`${farms}&status=sent`]: "B",
      [`customer=${zed.id}`]: "A",
      [`tags__in=${red}`]: "A",
      [`tags__in=${red},${blue}&ordering=reference`]: "AB",
      [`${farms}&ordering=-reference`]: "BA",
      [`${farms}&ordering=customer__name`]: "BA",
      [`${farms}&ordering=-customer__name`]: "AB",
    };
    for (const [query, found] of Object.entries(expected)) {
      const { count, results } = (await north(`GET /invoices?${query}`)).body;
      expect([query, count, results.map(({ reference }) => reference).join("")]).toEqual([query, found.length, found]);
    }
    expect((await south(`GET /invoices?${farms}`)).body.count).toBe(0);
    const second = await north(`GET /invoices?${farms}&ordering=reference&page_size=1&page=2`);
    expect(second.body).toMatchObject({ count: 2, next: null, results: [{ reference: "B" }] });
  });

  test("has an ETag that covers lines and tags", async () => {
    const { path, etag } = await addInvoice();
    const tagged = await north(`PATCH ${path}`, { tags: [(await addTag(north)).id] }, { "if-match": etag });
    const lined = await north(`PATCH ${path}`, { lines: [line("Oats")] }, { "if-match": tagged.etag });
    expect(statuses([tagged, lined])).toEqual([200, 200]);
    for (const stale of [etag, tagged.etag])
      expect((await north(`PATCH ${path}`, { tags: [] }, { "if-match": stale })).status).toBe(412);
    expect((await north(`GET ${path}`, undefined, { "if-none-match": lined.etag })).status).toBe(304);
  });

  test("lets one of several concurrent If-Match writes through", async () => {
    const tags = [(await addTag(north)).id];
    for (let round = 0; round < 10; round++) {
      const { path, etag } = await addInvoice();
      const changes = [{ tags }, { lines: [line("A")] }, { lines: [line("B")] }, { reference: `Raced ${round}` }];
      // Each round starts with another kind of change.
      const inTurn = changes.map((_, at) => changes[(at + round) % changes.length]);
      const answers = await Promise.all(inTurn.map((each) => north(`PATCH ${path}`, each, { "if-match": etag })));
      expect(statuses(answers)).toEqual([200, 412, 412, 412]);
      expect((await north(`GET ${path}`)).body).toEqual(answers.find(({ status }) => status === 200).body);
    }
  });

  test("never mixes the lines of concurrent writes that have no If-Match", async () => {
    const { path } = await addInvoice();
    const lists = ["A", "B", "C"].map((name) => [line(`${name}1`), line(`${name}2`)]);
    const answers = await Promise.all(lists.map((lines) => north(`PATCH ${path}`, { lines })));
    expect(statuses(answers)).toEqual([200, 200, 200]);
    expect(lists).toContainEqual((await north(`GET ${path}`)).body.lines.map(({ description }) => line(description)));
  });

  test("sends a draft once, however many ask at a time", async () => {
    const { body, path } = await addInvoice();
    const answers = await Promise.all([1, 2, 3, 4].map(() => north(`POST ${path}/send`)));
    expect(statuses(answers)).toEqual([200, 409, 409, 409]);
    expect((await north(`POST ${path}/send`)).status).toBe(409);
    expect((await north(`GET ${path}`)).body).toEqual({ ...body, status: "sent" });
  });

  const fundsOf = async (customer) => (await north(`GET /customers/${customer}`)).body.prepaidCents;
  const eventsOf = async ({ body }) =>
    (await north(`GET /events?invoice=${body.id}`)).body.results.map(({ type }) => type);
  async function withFunds(prepaidCents) {
    return (await north("POST /customers", { name: "Ann", email: "a@example.com", prepaidCents })).body.id;
  }
  /** Each is for 37.50. */
  async function sentInvoice(customer, values?) {
    const invoice = await addInvoice({ customer, ...values });
    await north(`POST ${invoice.path}/send`);
    return invoice;
  }

  test("lets only admins see or write a customer's funds", async () => {
    const path = `/customers/${await withFunds(500)}`;
    const { body } = await clerk(`GET ${path}`);
    expect(body).not.toHaveProperty("prepaidCents");
    expect((await clerk(`PUT ${path}`, { ...body, name: "Bea" })).status).toBe(200);
    const named = { ...body, prepaidCents: 500 };
    expect(statuses([await clerk(`PATCH ${path}`, named), await clerk("POST /customers", named)])).toEqual([403, 403]);
    expect(pointers(await north(`PATCH ${path}`, { prepaidCents: -1 }))).toEqual([422, ["/prepaidCents"]]);
    expect((await north(`GET ${path}`)).body).toMatchObject({ name: "Bea", prepaidCents: 500 });
    expect(await fundsOf((await addCustomer(clerk)).id)).toBe(0);
    const invoice = await addInvoice({ customer: body.id });
    expect((await clerk(`GET ${invoice.path}?expand=customer`)).body.customer).not.toHaveProperty("prepaidCents");
  });

  test("keeps the funds of a customer whom an admin replaces without naming them", async () => {
    const id = await withFunds(500);
    const { status, body } = await north(`PUT /customers/${id}`, { name: "Bea", email: "b@example.com" });
    expect([status, body.name, body.prepaidCents]).toEqual([200, "Bea", 500]);
    expect(pointers(await north(`PATCH /customers/${id}`, { prepaidCents: null }))).toEqual([422, ["/prepaidCents"]]);
    expect(await fundsOf(id)).toBe(500);
  });

  test("pays a sent invoice once, from the customer's funds", async () => {
    const customer = await withFunds(10_000);
    const invoice = await addInvoice({ customer });
    const pay = (as = clerk) => as(`POST ${invoice.path}/pay`);
    expect((await pay()).body.code).toBe("not_due");
    await north(`POST ${invoice.path}/send`);
    expect((await pay(south)).status).toBe(404);
    expect(await pay()).toMatchObject({ status: 200, body: { ...invoice.body, status: "paid" } });
    expect(statuses([await pay(), await north(`POST ${invoice.path}/send`)])).toEqual([409, 409]);
    expect([await fundsOf(customer), await eventsOf(invoice)]).toEqual([6250, ["invoice.created", "invoice.paid"]]);
  });

  test.for([
    ["a cent too few", line("Hay")],
    ["a total past 64 bits", line("Hay", { quantity: 2_000_000_000, unitPrice: "9999999999.99" })],
  ])("changes nothing for %s", async ([, own]) => {
    const customer = await withFunds(3749);
    const invoice = await sentInvoice(customer, { lines: [own] });
    expect((await north(`POST ${invoice.path}/pay`)).body).toMatchObject({ status: 409, code: "insufficient_funds" });
    const { status } = (await north(`GET ${invoice.path}`)).body;
    expect([status, await fundsOf(customer), await eventsOf(invoice)]).toEqual(["sent", 3749, ["invoice.created"]]);
  });

  test.for([12, 5])("pays the %i of 12 racing invoices that the funds cover, each once", async (covered) => {
    const customer = await withFunds(covered * 3750 + 1);
    const invoices = await Promise.all(Array.from({ length: 12 }, () => sentInvoice(customer)));
    const [renamed, ...answers] = await Promise.all([
      clerk(`PUT /customers/${customer}`, { name: "Raced", email: "a@example.com" }),
      ...[...invoices, ...invoices].map(({ path }) => north(`POST ${path}/pay`)),
    ]);
    expect(statuses(answers)).toEqual([...Array(covered).fill(200), ...Array(24 - covered).fill(409)]);
    const paid = (await north(`GET /invoices?customer=${customer}&status=paid`)).body.count;
    const events = (await Promise.all(invoices.map(eventsOf))).flat().filter((type) => type === "invoice.paid");
    expect([renamed.status, await fundsOf(customer), paid, events.length]).toEqual([200, 1, covered, covered]);
  });

  test("never charges for lines that a concurrent write has replaced", async () => {
    for (let round = 0; round < 10; round++) {
      const customer = await withFunds(10_000);
      const { path } = await sentInvoice(customer);
      const change = () => north(`PATCH ${path}`, { lines: [line("Hay", { quantity: 1 })] });
      const [, paid] = await Promise.all([change(), north(`POST ${path}/pay`)]);
      const charged = paid.status === 200 ? Number(paid.body.total) * 100 : 0;
      expect([paid.status < 500, await fundsOf(customer)]).toEqual([true, 10_000 - charged]);
    }
  });

  test("keeps events to their organisation, read-only, and past their invoice", async () => {
    const invoice = await addInvoice();
    const query = `/events?type=invoice.created&invoice=${invoice.body.id}`;
    await north(`PATCH ${invoice.path}`, { lines: [line("Oats")] });
    expect((await north(`DELETE ${invoice.path}`)).status).toBe(204);
    const { results } = (await north(`GET ${query}`)).body;
    expect(results).toEqual([{ id: expect.any(Number), type: "invoice.created", invoice: invoice.body.id }]);
    expect((await south(`GET ${query}`)).body.count).toBe(0);
    expect(statuses([await north("POST /events", {}), await north(`DELETE /events/${results[0].id}`)])).toEqual([
      405, 405,
    ]);
  });

  test("counts a customer's invoices, filters and orders by that, and keeps its ETag good", async () => {
    const made = await north("POST /customers", { name: "Busy", email: "a@example.com" });
    const { id } = made.body;
    for (let at = 0; at < 15; at++) await addInvoice({ customer: id }, north);
    const counts = async (as, query) => (await as(`GET /customers?${query}`)).body.results.map((it) => it.invoiceCount);
    expect([made.body.invoiceCount, await counts(north, "invoiceCount__gte=15")]).toEqual([0, [15]]);
    expect(await counts(north, "ordering=-invoiceCount&page_size=1")).toEqual([15]);
    expect(await counts(south, "invoiceCount=15")).toEqual([]);
    const { body } = await north(`PATCH /customers/${id}`, { name: "B", invoiceCount: 1 }, { "if-match": made.etag });
    expect(body).toMatchObject({ name: "B", invoiceCount: 15 });
  });

  test("adds and removes single tags, also at once and twice, and knows none of another organisation", async () => {
    const { path } = await addInvoice();
    const tags = [];
    for (let at = 0; at < 12; at++) tags.push((await addTag(north)).id);
    const added = await Promise.all([...tags, tags[0]].map((tag) => clerk(`PUT ${path}/tags/${tag}`)));
    const removed = [await north(`DELETE ${path}/tags/${tags[0]}`), await north(`DELETE ${path}/tags/${tags[0]}`)];
    expect(new Set(statuses([...added, ...removed]))).toEqual(new Set([204]));
    const foreign = (await addTag(south)).id;
    for (const method of ["PUT", "DELETE"]) {
      const answers = [
        await north(`${method} ${path}/tags/${foreign}`),
        await south(`${method} ${path}/tags/${foreign}`),
      ];
      expect(statuses(answers)).toEqual([404, 404]);
    }
    expect((await north(`GET ${path}`)).body.tags).toEqual(tags.slice(1));
  });

  test("changes all the invoices of a filter, or none", async () => {
    const [customer, tag] = [(await addCustomer(north)).id, (await addTag(north)).id];
    for (const _ of [1, 2]) await addInvoice({ customer });
    const path = `/invoices?customer=${customer}`;
    const tagsOf = async () => (await north(`GET ${path}`)).body.results.map(({ tags }) => tags);
    expect((await north("PATCH /invoices", { tags: [tag] })).status).toBe(400);
    expect((await north(`PATCH ${path}`, { tags: [tag], reference: "Twice" })).status).toBe(409);
    expect((await south(`PATCH ${path}`, { reference: "Theirs" })).body).toEqual({ count: 0 });
    expect(await tagsOf()).toEqual([[], []]);
    expect((await north(`PATCH ${path}`, { tags: [tag] })).body).toEqual({ count: 2 });
    expect(await tagsOf()).toEqual([[tag], [tag]]);
  });
}
