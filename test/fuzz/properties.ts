// What must hold for any input. The tests run each briefly from a fixed seed, and `npm run fuzz` at length.
import fc from "fast-check";
import { addressBlock } from "../../src/http/address-block.ts";
import { createEverything, jwt } from "./api.ts";
import { bodiesOf, mutationsOf } from "./mutations.ts";

const accepts = [
  "application/json;q=0.5, text/*;q=0.1, */*;q=0",
  'application/vnd.a.v1+json; version="1"',
  "text/html",
  "text/csv",
  "application/xml",
  "application/x-ndjson",
];
const etags = ['W/"a", "b,c"', "*", '"abc.def"'];
const addresses = [
  "203.0.113.7, 10.0.0.1",
  "[2001:db8::1]:80",
  "::ffff:203.0.113.7",
  "fe80::1%eth0",
  "64:ff9b::1.2.3.4",
];
const bodies = {
  "application/json; charset=utf-8": [
    '{"name":"a","title":"b","age":1,"tags":["x"],"home":{"city":"c"},"seen":"2026-01-01T00:00:00Z"}',
    "[[1]]",
    "null",
  ],
  "application/x-www-form-urlencoded": ["name=a+b&age=1&tags=x&tags=%C3%A5&tame=on&home="],
  "multipart/form-data; boundary=B": [
    '--B\r\nContent-Disposition: form-data; name="name"\r\n\r\na\r\n--B\r\nContent-Disposition: form-data; name="home"; filename*=utf-8\'\'a%20b\r\nContent-Type: a/b\r\n\r\nx\r\n--B--',
  ],
  "application/xml": [
    '<?xml version="1.0" encoding="utf-8"?><p age="1"><name>a&amp;&#229;<![CDATA[b]]></name><!-- c --><tags><item>x</item></tags><home><entry key="city">c</entry></home><seen nil="true"/></p>',
  ],
  "text/csv": ['name,age,tame,tags,Home City,seen\r\n"a ""b""",1,TRUE,"[""x""]",c,25/1/2026 1:30 PM\r\n'],
  "image/png": ["\x89PNG"],
};
const sheets = [
  'sep=;\nSales\n\npet.name;pet.age;day;price\n\'=a;1.200;03/04/2026;(1.234,50)\n"b\nc";2e1;31 Jan 2026;5-\nTotal;;;1\n',
  'pet,day,price\r\n"{""name"":""\xe5""}",2026-01-31,1.5E+3\r\n',
  "\xff\xfep\0e\0t\0.\0n\0a\0m\0e\0\n\0a\0",
];

export async function createProperties() {
  const { api, errors } = createEverything();

  /** Fails on a 5xx, on a reported error, and on a response that cannot be read. */
  async function send(path, init = {}) {
    const response = await api.fetch(new Request(`https://api.test/${path}`, init));
    const text = await response.text();
    const [error] = errors.splice(0);
    if (error || response.status >= 500) throw error ?? new Error(`${response.status}: ${text}`);
    return { status: response.status, headers: response.headers, text };
  }
  const holds = (...parts) =>
    fc.asyncProperty(...parts.slice(0, -1), async (...values) => (await parts.at(-1)(...values)) !== false);
  const isSignedIn = async (headers) => (await send("me", { headers })).text === '{"user":{"id":1}}';

  const token = await jwt();
  const cookie = (await send("session", { method: "POST" })).headers.get("set-cookie").split(";")[0];
  const cursor = new URL(JSON.parse((await send("feed?ordering=-age")).text).next).searchParams.get("cursor");
  const cursorText = atob(
    cursor
      .replace(/^[^.]*\./, "")
      .replaceAll("-", "+")
      .replaceAll("_", "/"),
  );
  const encode = (text) => btoa(text).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const typedBody = fc
    .constantFrom(...Object.keys(bodies))
    .chain((type) => fc.tuple(fc.constant(type), bodiesOf(bodies[type])));
  const target = fc.constantFrom("echo", "pets", "v1/pets");

  const anyRequest = fc.record({
    method: fc.constantFrom("GET", "GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "PURGE"),
    path: mutationsOf([
      "",
      "v1/pets/1",
      "pets/2.xml?fields=name",
      "pets?age__in=1,2&name__contains=e&search=p&ordering=-age&page=2&format=csv",
      "v1/feed?title=a&seen__lt=2026-01-01T00:00:00Z&version=1",
      "echo/a/b?key=1",
      "mounted/a",
      "openapi.json",
    ]),
    body: fc.option(typedBody),
    headers: fc.subarray(
      [
        "accept",
        "authorization",
        "origin",
        "if-match",
        "if-none-match",
        "idempotency-key",
        "x-http-method-override",
        "x-request-id",
        "api-version",
        "content-disposition",
        "access-control-request-method",
        "access-control-request-headers",
        "if-modified-since",
      ],
      { maxLength: 3 },
    ),
    values: fc.array(
      mutationsOf([
        ...accepts,
        ...etags,
        "Basic YTpi",
        "https://app.test",
        "PATCH",
        "GET",
        "v1",
        "attachment; filename*=utf-8''a",
      ]),
      { minLength: 3, maxLength: 3 },
    ),
  });

  return {
    "any request": holds(anyRequest, ({ method, path, body, headers, values }) => {
      const hasBody = body && !/GET|HEAD/.test(method);
      const pairs = [...headers.map((name, at) => [name, values[at]]), ...(hasBody ? [["content-type", body[0]]] : [])];
      return send(path, { method, headers: pairs, body: hasBody ? body[1] : null });
    }),
    Accept: holds(mutationsOf(accepts), (accept) => send("pets/3", { headers: { accept } })),
    "Content-Type": holds(mutationsOf(Object.keys(bodies)), typedBody, (type, [, body]) =>
      send("echo", { method: "POST", body, headers: { "content-type": type } }),
    ),
    ...Object.fromEntries(
      Object.keys(bodies).map((type) => [
        `a body of ${type}`,
        holds(target, fc.constantFrom(...accepts), bodiesOf(bodies[type]), (path, accept, body) =>
          // One row is written over and over, so that a long run does not fill the memory.
          send(`${path}/31`, {
            method: path === "echo" ? "POST" : "PUT",
            body,
            headers: { "content-type": type, accept },
          }),
        ),
      ]),
    ),
    spreadsheets: holds(bodiesOf(sheets), fc.boolean(), (sheet, isUpload) => {
      const form = new FormData();
      form.append("file", new File([sheet], "sales.csv"));
      const init = isUpload ? { body: form } : { body: sheet, headers: { "content-type": "text/csv" } };
      return send("sales", { method: "POST", ...init });
    }),
    cookies: holds(mutationsOf([cookie, `a="b"; ${cookie}; c`]), async (sent) => {
      const signature = cookie.slice(-43);
      // An escape may spell the same value.
      return !(await isSignedIn({ cookie: sent })) || sent.includes(signature) || sent.includes("%");
    }),
    JWTs: holds(
      mutationsOf([token]),
      async (sent) => (await isSignedIn({ authorization: `Bearer ${sent}` })) === (sent.trim() === token),
    ),
    "JWT headers": holds(
      mutationsOf(['{"alg":"HS256","kid":"a","crit":[]}', '{"alg":"none"}']),
      async (head) => !(await isSignedIn({ authorization: `Bearer ${token.replace(/^[^.]*/, encode(head))}` })),
    ),
    addresses: holds(mutationsOf(addresses), (address) => send("me", { headers: { "x-forwarded-for": address } })),
    "address blocks": holds(
      fc.ipV6(),
      fc.ipV4(),
      (six, four) => addressBlock(six) === addressBlock(six.toUpperCase()) && addressBlock(`::ffff:${four}`) === four,
    ),
    cursors: holds(
      fc.oneof(
        mutationsOf([cursor]),
        mutationsOf([cursorText]).map((text) => cursor.replace(/[^.]*$/, encode(text))),
      ),
      async (sent) => [200, 400].includes((await send(`feed?ordering=-age&cursor=${encodeURIComponent(sent)}`)).status),
    ),
    ETags: holds(mutationsOf(etags), fc.constantFrom("if-match", "if-none-match"), (value, name) =>
      send("pets/4", {
        method: name === "if-match" ? "PATCH" : "GET",
        body: name === "if-match" ? "{}" : null,
        headers: { [name]: value, "content-type": "application/json" },
      }),
    ),
  };
}
