import { createApi } from "restline";
import { getCookie } from "restline/auth";
import { fileParser, formParser, jsonParser, multipartParser, textParser, xmlParser } from "restline/parsers";
import { expect, test } from "vitest";
import { read } from "../support/call.ts";

const api = createApi({
  parsers: [jsonParser(), formParser(), multipartParser(), xmlParser(), textParser(), fileParser()],
});
api.post("/echo", (ctx) => ctx.data());
api.post("/name", async (ctx) => {
  const data = await ctx.data();
  return (data.file ?? data).name;
});
api.get("/theme", (ctx) => ({ theme: getCookie(ctx, "theme") }));

test.each([
  ["application/json; charset=", '{"a":"é"}', { a: "é" }],
  ['application/json; charset=""', '{"a":"é"}', { a: "é" }],
  ["application/x-www-form-urlencoded; charset=", "a=%C3%A9", { a: "é" }],
  ["application/xml; charset= ", "<r><a>é</a></r>", { a: "é" }],
  ["text/plain;charset=;x=1", "é", "é"],
])("an empty charset in %s is UTF-8", async (type, body, data) => {
  expect((await read(api, "/echo", { body, headers: { "content-type": type } })).body).toEqual(data);
});

test.each(["UTF-8''%ff.txt", "klingon''%41.txt", "UTF-8''%zz.txt", "UTF-8''", "bad.txt"])(
  "filename*=%s gives way to a good filename",
  async (extended) => {
    const names = `filename="good.txt"; filename*=${extended}`;
    const body = `--b\r\nContent-Disposition: form-data; name="file"; ${names}\r\n\r\nx\r\n--b--`;
    const part = await read(api, "/name", { body, headers: { "content-type": "multipart/form-data; boundary=b" } });
    const headers = { "content-type": "image/png", "content-disposition": `attachment; ${names}` };
    expect([part.body, (await read(api, "/name", { body: "x", headers })).body]).toEqual(["good.txt", "good.txt"]);
  },
);

test.each([
  ["theme = dark", "dark"],
  ["a=1;\ttheme\t=\tdark ; b=2", "dark"],
  ["theme x=dark", undefined],
  ["theme\u00a0=dark", undefined],
])("Cookie: %s", async (cookie, theme) => {
  expect((await read(api, "/theme", { headers: { cookie } })).body).toEqual({ theme });
});
