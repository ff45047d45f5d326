import { expect, it } from "vitest";
import { merge } from "../../src/browsable/page/merge.ts";

const [a, b, c] = [1, 2, 3].map((id) => ({ id, size: 1 }));
const bigger = (row) => ({ ...row, size: 2 });
const fresh = { size: 9 };

it.each([
  ["rows that each of us added", [a, b, fresh], [a, b, c], [a, b, c, fresh], ["added"]],
  ["my order and their edit", [b, a], [bigger(a), b], [b, bigger(a)], ["changed"]],
  ["their order and my edit", [bigger(a), b], [b, a], [b, bigger(a)], []],
  ["a row that each of us removed", [a], [b], [], ["removed"]],
  ["my edit of a row that they removed, as a new row", [a, bigger(b)], [a], [a, { size: 2 }], ["removed"]],
  ["their edit of a row that I removed", [a], [a, bigger(b)], [a, bigger(b)], ["changed"]],
  ["the same edit", [bigger(a), b], [bigger(a), b], [bigger(a), b], []],
])("a merge of keyed rows keeps %s", (_, mine, theirs, value, kinds) => {
  const merged = merge({ base: [a, b], mine, theirs }, () => ({ key: "id" }));
  expect([merged.value, merged.changes.map(({ kind }) => kind)]).toEqual([value, kinds]);
});

it("a merge never pairs rows that have no keys, and reports the clash", () => {
  const merged = merge({ base: [{ size: 1 }], mine: [{ size: 2 }], theirs: [{ size: 1 }, fresh] }, () => ({
    key: "id",
  }));
  expect(merged).toMatchObject({ value: [{ size: 2 }], changes: [{ path: [], clashes: true }] });
});

it("a merge of choices takes what either of us added or removed", () => {
  expect(merge({ base: [1, 2], mine: [2, 3], theirs: [1, 4] }, () => "value").value).toEqual([4, 3]);
});

it("a merge keeps a field empty that either of us emptied", () => {
  const versions = { base: { x: 1, y: 1 }, mine: { y: 1 }, theirs: { x: 1 } };
  expect(merge(versions, () => undefined).value).toEqual({});
});
