import { tagsName } from "../model/names.ts";
import { written } from "../model/write.ts";
import { checkSaved, checkWrite } from "./outcome.ts";

export function addTag(turn) {
  return link(turn, turn.body === "PUT" ? "PUT" : "POST", (names) => [...names, turn.tag]);
}

export function removeTag(turn) {
  return link(turn, "DELETE", (names) => names.filter((name) => name !== turn.tag));
}

/** One link counts as a PATCH of the whole list, but writes nothing if the list stays as it is. */
async function link(turn, method, change) {
  const { send, setup, view, verdict, order, itemPath, tag } = turn;
  if (!setup.links) return;
  const named = view.all("tags").filter((row) => view.nameOf("tags", row) === tag);
  if (!order) verdict.must("a hidden order", 403, 404);
  if (!named.length) verdict.must("a link to a hidden tag", 404);
  // Of rows that share a name, the one that is linked is the one that the caller was shown.
  const isShown = named.some(({ id }) => order?.tags.includes(id));
  if (named.length > 1) verdict[isShown ? "may" : "must"]("a name that two rows have", 409);
  if (view.has("dropsTags")) verdict.must("a link in a list that this version lacks", 404);
  const expected = !verdict.binding && written(view, verdict, order, { tags: change(view.item(order).tags) }, false);
  const answer = await send(method, `${itemPath}/${tagsName(view)}/${tag}`);
  if (expected && `${expected.tags}` !== `${order.tags}`) await checkSaved(turn, answer, [expected]);
  else await checkWrite(turn, answer, view.state);
}
