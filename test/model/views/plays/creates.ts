import { day } from "../app/tables.ts";
import { Breach } from "../laws.ts";
import { bodyOf } from "../model/names.ts";
import { created } from "../model/write.ts";
import { edited } from "./edits.ts";
import { checkAnswered, checkWrite } from "./outcome.ts";

export function create(turn) {
  const body = newOrder(turn);
  return creating(turn, "POST", turn.path, body, [created(turn.view, turn.verdict, body)]);
}

export function createMany(turn) {
  const bodies = [newOrder({ ...turn, edits: [], unique: `${turn.unique}b` }), newOrder(turn)];
  const orders = bodies.map((body) => created(turn.view, turn.verdict, body));
  return creating(turn, "POST", `${turn.path}/bulk`, bodies, orders);
}

/** The same from a spreadsheet, whose cells hold lists as JSON. */
export function importMany(turn) {
  if (!turn.setup.csvImport) return undefined;
  const bodies = [newOrder({ ...turn, unique: `${turn.unique}b` }), newOrder(turn)];
  const orders = bodies.map((body) => created(turn.view, turn.verdict, body));
  const send = (method, path, { json, expands }) =>
    turn.send(method, path, { body: asCsv(json), headers: { "content-type": "text/csv" }, expands });
  return creating({ ...turn, send }, "POST", `${turn.path}/bulk`, bodies, orders);
}

/** At a free address, or at that of an order which the caller cannot see. */
export function createByPut(turn) {
  const { setup, view, verdict, path, id, unique } = turn;
  if (!setup.createByPut) return undefined;
  const hidden = !turn.order && view.state.orders.find((order) => order.id === id);
  const body = newOrder(turn);
  const address = hidden ? hidden[setup.createByPut] : { id: 1000 * unique, code: `new-${unique}` }[setup.createByPut];
  if (hidden) verdict.must("the address of a hidden order", 403, 404, 409);
  if (setup.createByPut === "code" && body.code !== address) verdict.must("another code than the path's", 422);
  return creating(turn, "PUT", `${path}/${address}`, body, [created(view, verdict, body)]);
}

/** A profile's address is its customer's key. */
export async function putProfile(turn) {
  const { send, view, verdict, other } = turn;
  const { profiles } = view.state;
  const exists = profiles.some(({ customerId }) => customerId === other);
  if (!view.one("customers", other)) verdict[exists ? "may" : "must"]("a hidden customer in the path", 403, 404, 422);
  const answer = await send("PUT", `/profiles/${other}`, { json: { motto: "new" } });
  const others = profiles.filter(({ customerId }) => customerId !== other);
  await checkWrite(turn, answer, { ...view.state, profiles: [...others, { customerId: other, motto: "new" }] });
}

function newOrder(turn) {
  const { setup, view, unique, user } = turn;
  const [customer, tag] = ["customers", "tags"].map((table) => view.nameOf(table, view.all(table)[0]));
  const body = {
    ...{ code: `new-${unique}`, title: "new", startsAt: day(10), endsAt: day(20), customer },
    lines: [{ label: "straw", quantity: 1, maker: customer }],
    ...(!view.has("dropsTags") && { tags: [tag] }),
    ...(setup.crew && { crew: [{ role: "editor", name: "Kim" }] }),
    ...(/where/i.test(setup.orders) && { owner: user }),
  };
  return edited({ ...turn, order: undefined }, body, body);
}

function asCsv(items) {
  const text = (value) => (value && typeof value === "object" ? JSON.stringify(value) : `${value ?? ""}`);
  const line = (cells) => cells.map((cell) => `"${text(cell).replaceAll('"', '""')}"`).join(",");
  return [Object.keys(items[0]), ...items.map(Object.values)].map(line).join("\r\n");
}

async function creating(turn, method, path, body, orders) {
  const { send, view, user, expands, history } = turn;
  judgeCreator(turn, path === turn.path);
  if (turn.setup.furtherWrites && view.state.shops[0].stock < orders.length) turn.verdict.must("too little stock", 409);
  const json = Array.isArray(body) ? body.map((each) => bodyOf(view, each)) : bodyOf(view, body);
  const answer = await send(method, path, { json, expands });
  history.triedToCreate.add(user);
  const after = await checkAnswered(turn, answer, orders);
  if (!after) return;
  history.created.add(user);
  const isLost = answer.headers.has("location") && !after.view.sees("orders", after.saved[0]);
  if (isLost) throw new Breach("shown", "a Location that is a 404");
}

/** Every way to create passes the guards of `create`. Its handler is the exception, where the app was told so. */
function judgeCreator({ setup, view, verdict, user, history, warnings }, isPost) {
  if (setup.createGuard === "admin" && !view.user.admin) verdict.must("the permission of create", 403);
  const isTold = !isPost && warnings.some((warning) => /create.*handler|handler.*create/s.test(warning));
  if (setup.createGuard === "handler" && user === "bob") verdict[isTold ? "may" : "must"]("the handler of create", 403);
  if (setup.createGuard !== "throttle" || !history.triedToCreate.has(user)) return;
  verdict[history.created.has(user) ? "must" : "may"]("the throttle of create", 429);
}
