import { isDeepStrictEqual } from "node:util";
import { read } from "../../support/call.ts";
import { createApp } from "./app/app.ts";
import { USUAL_STEP } from "./cases.ts";
import { Breach, checkForms } from "./laws.ts";
import { orderFields } from "./model/fields.ts";
import { tagsName } from "./model/names.ts";
import { stateOf } from "./model/state.ts";
import { Verdict } from "./model/verdict.ts";
import { SHOP, viewOf } from "./model/view.ts";
import { PLAYS } from "./plays/index.ts";

/**
 * Plays a case up to its first breach. Gives that, the number of steps played, and every request with its answer.
 * It passes over a breach that is not wanted, if that has left the rows as they were.
 */
export async function playCase({ restline, stores }, { store, setup: declared, steps }, isWanted = (_breach) => true) {
  const { repositories, dump } = await stores.open(store, restline, declared);
  const { api, log, warnings } = withWarnings(() => createApp(restline, declared, repositories));
  const setup = asTold(declared, warnings);
  const exchanges = [];
  const history = { forms: {}, triedToCreate: new Set(), created: new Set() };
  let state = stateOf(setup, await dump());
  async function readState() {
    state = stateOf(setup, await dump());
    return state;
  }

  async function send({ play, user, version, view }, method, path, { expands, ...init } = {}) {
    const url = new URL(path.startsWith("/") ? `https://api.test/${version}${path}` : path);
    if (expands) url.searchParams.set("expand", expandable(view));
    const headers = { ...init.headers, "x-api-key": user };
    // A stream that breaks off is a failure too.
    const answer = await read(api, url.href, { ...init, method, headers }).catch(({ message }) => ({
      status: 500,
      body: { detail: message },
    }));
    exchanges.push({ play, user, method, url, sent: init.json ?? init.body, answer });
    if (answer.status >= 500) throw new Breach("noFailure", `${log.errors[0]?.message}`.replace(/\d+/g, "N"));
    return answer;
  }

  for (const [at, step] of steps.entries()) {
    /** The step in the state as it was last read, or one that differs from it by `changes`. */
    const turnNow = (changes = {}) => {
      const own = turnOf(setup, state, { ...USUAL_STEP, ...step, unique: at + 11, ...changes });
      return { ...own, log, history, warnings, readState, send: send.bind(null, own), sendAs: send, turnNow };
    };
    const turn = turnNow();
    for (const list of Object.values(log)) list.length = 0;
    try {
      await PLAYS[step.play].run(turn);
      checkForms(history.forms, log.seen);
    } catch (breach) {
      if (!(breach instanceof Breach))
        throw new Error(JSON.stringify({ store, setup, steps: [step] }), { cause: breach });
      if (!isWanted(breach) && isDeepStrictEqual(await readState(), turn.view.state)) continue;
      return { breach, played: at + 1, exchanges };
    }
  }
  return { played: steps.length, exchanges };
}

/** The step, with what it stands for in the present state. `order` is missing where the caller cannot see it. */
function turnOf(setup, state, step) {
  const view = viewOf(setup, state, step);
  const path = setup.parent ? `/shops/${SHOP}/orders` : "/orders";
  const rowOf = (table, id) => state[table].find((row) => row.id === id) ?? { id, name: "none", code: "none" };
  return {
    ...{ ...step, setup, view, path, verdict: new Verdict() },
    order: view.one("orders", step.id),
    itemPath: `${path}/${rowOf("orders", step.id)[setup.createByPut ?? "id"]}`,
    customer: view.nameOf("customers", rowOf("customers", step.other)),
    tag: view.nameOf("tags", rowOf("tags", step.other)),
  };
}

function expandable(view) {
  const showsPayer = view.shows(orderFields(view.setup).payer);
  return ["customer", "lines.maker", showsPayer && "payer", !view.has("dropsTags") && tagsName(view)].filter(Boolean);
}

function withWarnings(declare) {
  const { warn } = console;
  const warnings = [];
  console.warn = (message) => warnings.push(message);
  try {
    return { ...declare(), warnings };
  } finally {
    console.warn = warn;
  }
}

/** A handler does not guard relations if the app was told so at start-up. */
function asTold(setup, warnings) {
  const isTold =
    setup.customers === "handler" && warnings.some((warning) => /retrieve.*handler|handler.*retrieve/s.test(warning));
  return isTold ? { ...setup, customers: undefined } : setup;
}
