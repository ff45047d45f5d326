export { jsonParser } from "../core/door.ts";
export { type CsvOptions, csvParser } from "./csv/csv.ts";
export { fileParser } from "./file.ts";
export { formParser } from "./form.ts";
export { multipartParser } from "./multipart.ts";
export { streamBody } from "./stream-body.ts";
export { textParser } from "./text.ts";
export { xmlParser } from "./xml.ts";
