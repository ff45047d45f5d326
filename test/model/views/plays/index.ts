import { change, changeMany, pay, setCustomer, setTag } from "./changes.ts";
import { changeIfMatch, removeIfMatch, retrieveIfChanged } from "./conditions.ts";
import { create, createByPut, createMany, importMany, putProfile } from "./creates.ts";
import { remove, removeMany } from "./deletes.ts";
import { addTag, removeTag } from "./links.ts";
import { race } from "./race.ts";
import { exportAll, list, listAll, listIds, peek, readProfile, retrieve, retrieveFields } from "./reads.ts";

const weighing = (weight, plays) => Object.entries(plays).map(([name, run]) => [name, { weight, run }]);

/** What a step can do, and how often. Each play sends its requests and holds the answers to the laws. */
export const PLAYS = Object.fromEntries([
  ...weighing(24, { change }),
  ...weighing(6, { list }),
  ...weighing(3, { create, createByPut, changeMany, addTag, race, changeIfMatch }),
  ...weighing(2, { retrieve, createMany, setTag, listIds, importMany, exportAll, pay, removeTag, retrieveIfChanged }),
  ...weighing(1, {
    peek,
    retrieveFields,
    listAll,
    readProfile,
    setCustomer,
    putProfile,
    remove,
    removeMany,
    removeIfMatch,
  }),
]);
