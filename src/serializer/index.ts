export { bigInteger } from "./big-integer.ts";
export { computed, link } from "./computed.ts";
export { list, nested } from "./containers.ts";
export type { Field, FieldOptions } from "./field.ts";
export { file } from "./file.ts";
export { boolean, choice, integer, number, type ScalarField } from "./scalars.ts";
export { type Serializer, serializer } from "./serializer.ts";
export { email, string, url, uuid } from "./text.ts";
export { date, dateTime } from "./time.ts";
