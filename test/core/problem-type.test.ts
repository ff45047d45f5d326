import { createApi, HttpError } from "restline";
import { testClient } from "restline/testing";
import { expect, test } from "vitest";

function typeAt(path, problemType) {
  const api = createApi({ problemType, onError() {} });
  api.get("/own", () => new HttpError(402, { extensions: { type: "https://pay.test" } }));
  return testClient(api).get(path);
}

test("a problem links to the page for its code, unless it has a type of its own or there is no page", async () => {
  const page = (code) => `https://docs.test/errors#${code}`;
  expect((await typeAt("/none", page)).body.type).toBe("https://docs.test/errors#not_found");
  expect((await typeAt("/own", page)).body.type).toBe("https://pay.test");
  expect((await typeAt("/none", () => undefined)).body).not.toHaveProperty("type");
});

test("a function that throws makes a plain 500", async () => {
  expect((await typeAt("/none", () => null.page)).body).toMatchObject({ status: 500 });
});

test("an envelope's own type stays where the problem has none", async () => {
  const api = createApi({ errorEnvelope: (problem) => ({ type: "error", ...problem }) });
  expect((await testClient(api).get("/nothing")).body.type).toBe("error");
});
