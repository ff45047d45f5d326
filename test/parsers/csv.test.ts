import { createApi } from "restline";
import { csvParser, jsonParser, multipartParser } from "restline/parsers";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { read } from "../support/call.ts";

const Row = z.object({
  name: z.string().min(1),
  unitPrice: z.number().optional(),
  visits: z.int().optional(),
  active: z.boolean().optional(),
  joined: z.iso.date().optional(),
  seen: z.iso.datetime({ offset: true }).optional(),
  size: z.enum(["small", "large"]).optional(),
  tags: z.array(z.string()).optional(),
  home: z.object({ city: z.string(), zip: z.int().optional() }).optional(),
});

function apiWith(options = {}, more = {}) {
  const api = createApi({ parsers: [jsonParser(), multipartParser(), csvParser(options)], ...more });
  api.post("/rows", { body: z.array(Row).max(5) }, (ctx) => ctx.body);
  api.post("/one", { body: Row }, (ctx) => ctx.body);
  api.post("/any", (ctx) => ctx.data());
  return api;
}
const post = (body, { path = "/rows", type = "text/csv", ...options } = {}) =>
  read(apiWith(options), path, { body, headers: { "content-type": type } });
const rowsOf = async (...args) => (await post(...args)).body;
const column = async (name, cells, options = {}) => {
  const { body } = await post(`name;${name}\n${cells.map((cell) => `a;${cell}`).join("\n")}`, options);
  return Array.isArray(body) ? body.map((row) => row[name]) : body.detail;
};
const latin = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
const utf16 = (text) => new Uint8Array(Uint16Array.from(text, (char) => char.charCodeAt(0)).buffer);

const clean = "name,unitPrice,active\nZoë,12.5,true\nAnn,3,false\n";
const rows = [
  { name: "Zoë", unitPrice: 12.5, active: true },
  { name: "Ann", unitPrice: 3, active: false },
];

describe("a file as people save it gives the same rows", () => {
  test.each([
    ["clean", clean],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR and no last line end", clean.trim().replaceAll("\n", "\r")],
    ["semicolons and a decimal comma", clean.replaceAll(",", ";").replace(".", ",")],
    ["tabs", clean.replaceAll(",", "\t")],
    ["bars", clean.replaceAll(",", "|")],
    ["a sep= line", `sep=;\r\n${clean.replaceAll(",", ";")}`],
    ["a byte-order mark", `\uFEFF${clean}`],
    ["UTF-16 with a mark", utf16(`\uFEFF${clean}`)],
    ["UTF-16 without one", utf16(clean)],
    ["Windows-1252", latin(clean)],
    ["accents as characters of their own", clean.normalize("NFD")],
    ["TRUE and No", clean.replace("true", "TRUE").replace("false", "No")],
    ["headings in another case, with spaces", clean.replace(/.*/, " NAME ,Unit Price,Active")],
    ["a title and notes", `Customers, all of them,\nExported,today,\n,,\n${clean}`],
    ["a title right above", `Customers\n${clean}`],
    ["empty rows", `\n${clean.replace("\nAnn", "\n\n  \n,,\nAnn")},,\n\x1a`],
    ["quotes on everything", clean.replace(/[^,\n]+/g, '" $&"')],
    ["spaces around cells", clean.replaceAll(",", " , ")],
    ["an empty last column", clean.replaceAll("\n", ",\n")],
  ])("%s", async (_, body) => {
    expect(await rowsOf(body)).toEqual(rows);
  });

  test.each(["application/vnd.ms-excel", "text/tab-separated-values", "text/csv; header=present"])(
    "sent as %s",
    async (type) => expect(await rowsOf(clean, { type })).toEqual(rows),
  );

  test("uploaded, under any type and name", async () => {
    for (const parsers of [[multipartParser(), csvParser()], [csvParser()]]) {
      const body = new FormData();
      body.append("sheet", new File([latin(clean)], "Export.CSV", { type: "application/octet-stream" }));
      expect((await read(apiWith({}, { parsers }), "/rows", { body })).body).toEqual(rows);
    }
  });

  test("a form for one item is still a form", async () => {
    const body = new FormData();
    body.append("name", "Ann");
    expect((await read(apiWith(), "/one", { body })).body).toMatchObject({ name: "Ann" });
  });
});

describe("values get the schema's types", () => {
  test.each([
    ["unitPrice", ["1,234", "2,5"], [1.234, 2.5]],
    ["unitPrice", ["1,234", "2.5"], [1234, 2.5]],
    ["unitPrice", ["1.234", "1.234.567"], [1234, 1_234_567]],
    ["unitPrice", ["1\u00a0234,5", "1'234,5", "0,125"], [1234.5, 1234.5, 0.125]],
    ["unitPrice", ["(12.5)", "−3", "4-", "+5", "１２"], [-12.5, -3, -4, 5, 12]],
    ["unitPrice", ["1.5E+3", "25e-3", ".5", "12,34,567.5"], [1500, 0.025, 0.5, 1_234_567.5]],
    ["unitPrice", ['" 1,234.50 "'], [1234.5]],
    ["visits", ["12.0", "1.2e3", ""], [12, 1200, undefined]],
    ["joined", ["03/04/2026", "25/4/2026"], ["2026-04-03", "2026-04-25"]],
    ["joined", ["03/04/2026", "4/25/2026"], ["2026-03-04", "2026-04-25"]],
    ["joined", ["4.4.2026", "2026/3/4", "2026-03-04 00:00:00"], ["2026-04-04", "2026-03-04", "2026-03-04"]],
    ["joined", ["3 Apr 2026", "June 3, 2026", "03-SEPT-2026"], ["2026-04-03", "2026-06-03", "2026-09-03"]],
    ["seen", ["2026-03-04 9:05+0100", "4/25/2026 12:30 AM UTC"], ["2026-03-04T09:05:00+01:00", "2026-04-25T00:30:00Z"]],
    ["size", ["SMALL", "Large"], ["small", "large"]],
    ["tags", ['"[""a"",""b""]"', "c"], [["a", "b"], ["c"]]],
  ])("%s: %j", async (name, cells, values) => {
    expect(await column(name, cells)).toEqual(values);
  });

  test("text stays text, and a nested object is its columns", async () => {
    expect(await rowsOf('name,Home City,home.zip\n007,Oslo,150\n"a ""b"",\nc",,\n\'=1+1,,')).toEqual([
      { name: "007", home: { city: "Oslo", zip: 150 } },
      { name: 'a "b",\nc' },
      { name: "=1+1" },
    ]);
  });

  test("without a schema all is text, and a route for one item takes one row", async () => {
    expect(await rowsOf("Title\n\na;__proto__\n1,5;x\n", { path: "/any" })).toEqual([{ a: "1,5", ["__proto__"]: "x" }]);
    expect(await rowsOf("name\nAnn", { path: "/one" })).toEqual({ name: "Ann" });
    expect((await rowsOf(clean, { path: "/one" })).detail).toContain("2 rows");
  });
});

describe("what is ambiguous is refused with the cause, unless an option settles it", () => {
  test.each([
    ["unitPrice", ["1,234"], "could be 1234 or 1.234", { decimalMark: "," }, [1.234]],
    ["unitPrice", ["1.234", "5"], "could be 1.234 or 1234", { decimalMark: "." }, [1.234, 5]],
    ["visits", ["1,000"], "could be 1000 or 1.000", { decimalMark: "." }, [1000]],
    ["joined", ["03/04/2026"], "could be 2026-04-03 or 2026-03-04", { dateOrder: "mdy" }, ["2026-03-04"]],
    ["seen", ["2026-07-01 12:00"], "no time zone", { timeZone: "Europe/Oslo" }, ["2026-07-01T10:00:00.000Z"]],
  ])("%s: %j", async (name, cells, cause, options, values) => {
    expect(await column(name, cells)).toMatch(new RegExp(`^Line 2, column "${name}": .*${cause}`));
    expect(await column(name, cells, options)).toEqual(values);
  });

  test.each([
    ["unitPrice", ["1.5", "2,5", "1,234"], "Line 4"],
    ["joined", ["25/4/2026", "4/25/2026", "3/4/2026"], "Line 4"],
    ["joined", ["03/04/26"], "Line 2"],
    ["joined", ["2026-03-04 23:30"], "Line 2"],
    ["visits", ["1.23457E+11"], "lost digits"],
    ["visits", ["9007199254740993"], "Line 2"],
    ["unitPrice", ["10²"], "Line 2"],
    ["tags", ["a, b"], "as JSON"],
    ["seen", ["2026-10-25 02:30"], "twice"],
    ["seen", ["2026-03-29 02:30"], "never"],
  ])("%s: %j is never guessed", async (name, cells, cause) => {
    expect(await column(name, cells, { timeZone: "Europe/Oslo" })).toContain(cause);
  });

  test.each([
    ["Cyrillic", "\xc8\xe2\xe0\xed", "windows-1251", "Иван"],
    ["Polish", "Ma\xb3gorzata", "windows-1250", "Małgorzata"],
    ["a Mac's", "Ren\x8ee", "macintosh", "Renée"],
  ])("%s bytes are not taken for Windows-1252", async (_, name, encoding, text) => {
    const file = latin(`name\n${name}`);
    expect(await rowsOf(file)).toMatchObject({ code: "invalid_encoding", line: 2 });
    expect(await rowsOf(file, { encoding })).toEqual([{ name: text }]);
    expect(await rowsOf(file, { type: `text/csv; charset=${encoding}` })).toEqual([{ name: text }]);
  });

  test("Western text is", async () => {
    const file = latin("name\nConcei\xe7\xe3o O\x92Neil \x96 5 \x80\nJ\xe4\xe4skel\xe4inen 3 m\xb3 \xc5se");
    expect(await rowsOf(file)).toEqual([{ name: "Conceição O’Neil – 5 €" }, { name: "Jääskeläinen 3 m³ Åse" }]);
  });
});

describe("refusals", () => {
  test("an error names the file's line and the column as it was written", async () => {
    const { status, body } = await post('Report\n\nName,Unit price\n"two\nlines",1\n\nAnn,abc\n,2');
    expect([status, body.detail]).toEqual([422, expect.stringMatching(/^Line 7, column "Unit price": .*1 more/)]);
    expect(body.errors).toMatchObject([
      { pointer: "/1/unitPrice", line: 7, column: "Unit price" },
      { pointer: "/2/name", line: 8, column: "Name" },
    ]);
  });

  test.each([
    ["name,vists\na,1", 422, 'column "vists": There is no such field. Did you mean "visits"?'],
    ["name,Name\na,b", 422, "same field"],
    ["name,home,home.city\na,,b", 422, "same field"],
    ["visits\n1", 422, 'Line 2, column "name"'],
    ["Ann,1\nBob,2", 422, "no such field"],
    ["name,,visits\na,b,1", 400, "Line 2: Cell 2 has a value"],
    ["name,visits\na,1,2", 400, "Line 2: The header has 2 cells, and this row 3"],
    ["name,visits\na,1\nb", 400, "Line 3: The header has 2 cells, and this row 1"],
    ['name\na\n"b\nc', 400, "Line 3: A quote is never closed"],
    ['name\n"a"b', 400, "Line 2: Text follows"],
    ["Ann,1\nname,visits\nZed,2", 400, "Line 1: This row stands above the header"],
    ["name,visits\na,1\nname,visits\nb,2", 400, "Line 3: The header comes again"],
    ["name,visits\na,1\nb,2\nTotal,3", 400, "Line 4: This row sums up"],
    [`name\n${"a\n".repeat(6)}"`, 422, "at most 5 rows"],
    [`name${",x".repeat(1000)}`, 400, "at most 1000 cells"],
    ["\n \n", 400, "empty"],
    ["PK\x03\x04", 415, "Save the sheet as CSV"],
  ])("%j", async (file, status, cause) => {
    expect(await rowsOf(file)).toMatchObject({ status, detail: expect.stringContaining(cause) });
  });

  test("a customer may be called Total, and a column can be passed over by option", async () => {
    expect(await rowsOf("name,visits\na,1\nb,2\nTotal,4")).toHaveLength(3);
    expect(await rowsOf("name,NOTES\na,x", { ignoreColumns: ["Notes"] })).toEqual([{ name: "a" }]);
  });

  test("an upload is one file within the limit of a body", async () => {
    const upload = (...files) => {
      const body = new FormData();
      for (const file of files) body.append("file", new File([file], "a.csv"));
      return read(apiWith({}, { limits: { body: 100 } }), "/rows", { body });
    };
    expect((await upload(clean, clean)).body.detail).toContain("one file");
    expect((await upload("")).body.code).toBe("missing_body");
    expect((await upload(clean.repeat(3))).status).toBe(413);
    expect((await upload("name,visits\na,x")).body.errors).toMatchObject([{ line: 2, column: "visits" }]);
  });

  test.each([{ delimiter: ";" }, { separator: ":" }, { dateOrder: "ymd" }, { timeZone: "Mars" }, { encoding: "x" }])(
    "csvParser(%j) throws at start-up",
    (options) => expect(() => csvParser(options)).toThrow(),
  );
});
