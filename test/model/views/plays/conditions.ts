// A client reads an order and keeps its tag, the admin may change it, and the client's next request names that tag.
import { isDeepStrictEqual } from "node:util";
import { Breach } from "../laws.ts";
import { viewOf } from "../model/view.ts";
import { change } from "./changes.ts";
import { remove } from "./deletes.ts";

/** What the admin does meanwhile, by the step's `other`. Some of it the client is not shown. */
const RIVAL_EDITS = [undefined, ["price"], ["visibility", "discount"], ["pin", "cost"], ["tag added", "payer"]];

export function changeIfMatch(turn) {
  return writeIfMatch(turn, change);
}

export function removeIfMatch(turn) {
  return writeIfMatch(turn, remove);
}

/** A 304 is for an answer that would be the same. */
export async function retrieveIfChanged(turn) {
  const { etag, later, isWritten } = (await meanwhile(turn)) ?? {};
  if (!etag) return;
  const { expands, itemPath, setup } = turn;
  const { status } = await later.send("GET", itemPath, { expands, headers: { "if-none-match": etag } });
  const isSame = isDeepStrictEqual(...[turn, later].map(({ view, order }) => view.item(order, expands)));
  if (status === 304 && !isSame) throw new Breach("shown", "a 304 for a changed order");
  if (status !== 304 && !isWritten) throw new Breach("served", `a ${status} for an unchanged order`);
  if (status !== 304 && !setup.revision && isUnchanged(turn, later, "v3"))
    throw new Breach("shown", "a tag of hidden values");
}

async function writeIfMatch(turn, play) {
  const { etag, later, isWritten } = (await meanwhile(turn)) ?? {};
  if (!etag) return;
  const isStale = turn.setup.revision ? isWritten : !isUnchanged(turn, later, turn.version);
  if (isStale) later.verdict.must("a stale tag", 412);
  // A version is no permission, so its tag may cover what only a newer one shows.
  if (!isUnchanged(turn, later, "v3")) later.verdict.may("a change that only a newer version shows", 412);
  // The tag of an expanded answer is good for a write that asks for none, and a proxy may have marked it weak.
  const headers = { "if-match": turn.body === "PUT" ? `W/${etag}` : etag };
  const send = (method, path, init) => later.send(method, path, { ...init, headers });
  await play({ ...later, expands: false, send });
}

/** Gives the tag that the caller got, and the turn as it is after the admin's. */
async function meanwhile(turn) {
  const { send, order, itemPath, expands, other, log, turnNow } = turn;
  if (!order) return undefined;
  const etag = (await send("GET", itemPath, { expands })).headers.get("etag");
  if (!etag) throw new Breach("shown", "an order with no tag");
  const edits = RIVAL_EDITS[other - 1];
  const rival = turnNow({ user: "ada", version: "v3", body: "PATCH", edits, expands: false });
  let isWritten = false;
  const noting = async (...request) => {
    const answer = await rival.send(...request);
    isWritten = answer.status < 300;
    return answer;
  };
  if (edits && rival.order) await change({ ...rival, send: noting });
  log.saved.length = 0;
  return { etag, later: turnNow(), isWritten };
}

function isUnchanged(before, after, version) {
  const shown = ({ setup, view, user, order }) => viewOf(setup, view.state, { user, version }).item(order);
  return isDeepStrictEqual(shown(before), shown(after));
}
