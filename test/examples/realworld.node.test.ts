import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startWorker } from "../support/zoo.ts";

const password = "long enough";
const time = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
let server: Awaited<ReturnType<typeof startWorker>>;
let people = 0;

beforeAll(async () => {
  server = await startWorker("start:realworld");
}, 120_000);
afterAll(() => server?.stop());

function client(token?) {
  return async (line, data?) => {
    const [method, path] = line.split(" ");
    const response = await fetch(`${server.url}/api${path}`, {
      method,
      headers: { "content-type": "application/json", ...(token && { authorization: `Token ${token}` }) },
      body: typeof data === "string" ? data : JSON.stringify(data),
    });
    const text = await response.text();
    return { status: response.status, ...(text && JSON.parse(text)) };
  };
}
const anyone = client();

async function register() {
  const username = `user${++people}`;
  const email = `${username}@example.com`;
  const { user } = await anyone("POST /users", { user: { username, email, password } });
  return { username, email, call: client(user.token), profile: { username, bio: "", image: "", following: false } };
}

async function publish(author, values = {}) {
  const article = { title: "Otters", description: "A start", body: "They hold hands.", ...values };
  return (await author.call("POST /articles", { article })).article;
}

const refusal = (status, name, message) => ({ status, errors: { [name]: [message], body: [`${name}: ${message}`] } });
const slugsOf = ({ articles }) => articles.map(({ slug }) => slug);

describe("users", () => {
  it("registers, logs in with the email in any case, and shows no password", async () => {
    const user = { username: "ann", email: "ann@example.com", bio: "", image: "", token: expect.any(String) };
    expect(await anyone("POST /users", { user: { username: "ann", email: "Ann@example.com", password } })).toEqual({
      status: 201,
      user,
    });
    const login = await client("stale")("POST /users/login", { user: { email: "ANN@example.com", password } });
    expect(login).toEqual({ status: 200, user });
    expect(await client(login.user.token)("GET /user")).toEqual({ status: 200, user });
  });

  it("refuses a wrong password and an unknown email alike", async () => {
    for (const email of [(await register()).email, "nobody@example.com"]) {
      const answer = await anyone("POST /users/login", { user: { email, password: "not the one" } });
      expect(answer).toEqual(refusal(401, "credentials", "invalid"));
    }
  });

  it("changes only what a PUT names, and clears a bio with null", async () => {
    const { call, username, email } = await register();
    await call("PUT /user", { user: { bio: "Keeper", image: "https://example.com/a.png" } });
    const { user } = await call("PUT /user", { user: { password: "another one" } });
    expect(user).toMatchObject({ username, email, bio: "Keeper", image: "https://example.com/a.png" });
    expect((await anyone("POST /users/login", { user: { email, password } })).status).toBe(401);
    expect((await anyone("POST /users/login", { user: { email, password: "another one" } })).status).toBe(200);
    await call("PUT /user", { user: { bio: null, username: "renamed" } });
    expect((await call("GET /user")).user).toMatchObject({ username: "renamed", bio: "", image: user.image });
  });

  it.each(["email", "username"])("refuses a taken %s, and writes nothing", async (field) => {
    const [first, second] = [await register(), await register()];
    const user = { username: "free", email: "free@example.com", password, [field]: first[field] };
    expect(await anyone("POST /users", { user })).toEqual(refusal(422, field, "has already been taken"));
    expect(await second.call("PUT /user", { user })).toEqual(refusal(422, field, "has already been taken"));
    expect((await second.call("GET /user")).user).toMatchObject({ username: second.username, email: second.email });
  });

  it("names each field that is wrong", async () => {
    expect(await anyone("POST /users", { user: { username: " ", email: "no" } })).toEqual({
      status: 422,
      errors: {
        username: ["can't be blank"],
        email: ["is invalid"],
        password: ["can't be blank"],
        body: ["username: can't be blank", "email: is invalid", "password: can't be blank"],
      },
    });
    const { call } = await register();
    for (const user of [{}, { email: null }, { username: "" }, { password: "short" }, { password: null }]) {
      expect((await call("PUT /user", { user })).status).toBe(422);
    }
  });
});

describe("profiles", () => {
  it("follows and unfollows for the caller alone, however often it is asked", async () => {
    const [reader, { username, profile }] = [await register(), await register()];
    for (const [method, following] of [
      ["POST", true],
      ["POST", true],
      ["DELETE", false],
      ["DELETE", false],
    ]) {
      const expected = { status: 200, profile: { ...profile, following } };
      expect(await reader.call(`${method} /profiles/${username}/follow`)).toEqual(expected);
      expect(await reader.call(`GET /profiles/${username}`)).toEqual(expected);
      expect(await anyone(`GET /profiles/${username}`)).toEqual({ status: 200, profile });
    }
  });
});

describe("articles", () => {
  it("publishes as the caller, with sorted tags", async () => {
    const author = await register();
    const sent = { title: "Été à Oslo!", description: "d", body: "b" };
    const created = await author.call("POST /articles", {
      article: { ...sent, tagList: ["sun", "sea", "sun"], slug: "feed", authorId: 1 },
    });
    expect(created).toEqual({
      status: 201,
      article: {
        ...sent,
        slug: expect.stringMatching(/^ete-a-oslo-\w+$/),
        tagList: ["sea", "sun"],
        createdAt: time,
        updatedAt: time,
        favorited: false,
        favoritesCount: 0,
        author: author.profile,
      },
    });
    expect(await anyone(`GET /articles/${created.article.slug}`)).toEqual({ ...created, status: 200 });
    expect((await anyone("GET /tags")).tags).toEqual(expect.arrayContaining(["sea", "sun"]));
  });

  it("makes a tag once for articles that come at once, and lists the most used first", async () => {
    const author = await register();
    const made = await Promise.all([1, 2, 3, 4].map((at) => publish(author, { tagList: ["often", `once${at}`] })));
    expect(made.map(({ tagList }) => tagList)).toEqual([1, 2, 3, 4].map((at) => ["often", `once${at}`]));
    expect((await anyone("GET /tags")).tags[0]).toBe("often");
  });

  it("gives each of several articles with one title its own slug", async () => {
    const author = await register();
    const articles = await Promise.all([1, 2, 3].map(() => publish(author, { title: "水獭" })));
    expect(new Set(slugsOf({ articles })).size).toBe(3);
  });

  it("changes only what a PUT names", async () => {
    const author = await register();
    const before = await publish(author, { tagList: ["kept"] });
    const put = (article) => author.call(`PUT /articles/${before.slug}`, { article });
    const { article } = await put({ title: "Seals" });
    expect(article).toEqual({ ...before, title: "Seals", updatedAt: time });
    expect(article.updatedAt > before.updatedAt).toBe(true);
    expect((await put({ tagList: null })).status).toBe(422);
    expect(await put({ body: "" })).toEqual({ status: 422, errors: { body: ["can't be blank"] } });
    expect((await put({ tagList: [] })).article).toMatchObject({ title: "Seals", body: before.body, tagList: [] });
  });

  it("lists the newest first without bodies, by filter and by page", async () => {
    const [author, other] = [await register(), await register()];
    const first = await publish(author, { tagList: ["river"] });
    const second = await publish(author, { tagList: ["riverbank"] });
    const { body: _, ...third } = await publish(other, { tagList: ["river"] });
    await other.call(`POST /articles/${second.slug}/favorite`);
    const list = (query) => anyone(`GET /articles?${query}`);

    expect((await list("limit=1")).articles).toEqual([third]);
    expect(slugsOf(await list("tag=river"))).toEqual([third.slug, first.slug]);
    expect(slugsOf(await list(`tag=river&author=${author.username}`))).toEqual([first.slug]);
    expect(slugsOf(await list(`favorited=${other.username}`))).toEqual([second.slug]);
    expect(await list(`author=${author.username}&limit=1&offset=1`)).toMatchObject({
      articlesCount: 2,
      articles: [{ slug: first.slug }],
    });
    expect((await list("limit=3")).articles.map((one) => [one.author.username, one.favoritesCount])).toEqual([
      [other.username, 0],
      [author.username, 1],
      [author.username, 0],
    ]);
    for (const query of ["author=nobody", "favorited=nobody", "tag=none"]) {
      expect(await list(query)).toEqual({ status: 200, articles: [], articlesCount: 0 });
    }
  });

  it("feeds a reader the authors that they follow", async () => {
    const [reader, author] = [await register(), await register()];
    const { body: _, ...first } = await publish(author);
    await publish(author);
    await publish(reader);
    expect(await reader.call("GET /articles/feed")).toEqual({ status: 200, articles: [], articlesCount: 0 });
    await reader.call(`POST /profiles/${author.username}/follow`);
    expect(await reader.call("GET /articles/feed?offset=1")).toEqual({
      status: 200,
      articles: [{ ...first, author: { ...author.profile, following: true } }],
      articlesCount: 2,
    });
  });

  it("counts one favorite for each reader", async () => {
    const [reader, author] = [await register(), await register()];
    const article = await publish(author);
    const path = `/articles/${article.slug}/favorite`;
    const seen = (favorited, favoritesCount) => ({ status: 200, article: { ...article, favorited, favoritesCount } });
    await reader.call(`POST ${path}`);
    expect(await reader.call(`POST ${path}`)).toEqual(seen(true, 1));
    expect(await author.call(`POST ${path}`)).toEqual(seen(true, 2));
    expect(await anyone(`GET /articles/${article.slug}`)).toEqual(seen(false, 2));
    expect(await reader.call(`DELETE ${path}`)).toEqual(seen(false, 1));
  });

  it("lets only the author edit or delete, and deletes the comments, favorites and tags too", async () => {
    const [reader, author] = [await register(), await register()];
    const article = await publish(author, { tagList: ["fleeting"] });
    const path = `/articles/${article.slug}`;
    expect(await reader.call(`PUT ${path}`, { article: { body: "Mine" } })).toEqual(
      refusal(403, "article", "forbidden"),
    );
    expect(await reader.call(`DELETE ${path}`)).toEqual(refusal(403, "article", "forbidden"));
    expect((await anyone(`GET ${path}`)).article).toEqual(article);

    await reader.call(`POST ${path}/favorite`);
    await reader.call(`POST ${path}/comments`, { comment: { body: "Nice" } });
    expect(await author.call(`DELETE ${path}`)).toEqual({ status: 204 });
    expect((await anyone(`GET ${path}`)).status).toBe(404);
    expect((await anyone("GET /tags")).tags).not.toContain("fleeting");
  });
});

describe("comments", () => {
  it("adds and lists them, and lets only a comment's author delete it, under its own article", async () => {
    const [reader, author] = [await register(), await register()];
    const path = `/articles/${(await publish(author)).slug}/comments`;
    const elsewhere = `/articles/${(await publish(author)).slug}/comments`;
    const { status, comment } = await reader.call(`POST ${path}`, { comment: { body: "Nice" } });
    expect(status).toBe(200);
    expect(comment).toEqual({
      id: expect.any(Number),
      body: "Nice",
      createdAt: time,
      updatedAt: time,
      author: reader.profile,
    });
    const answer = (await author.call(`POST ${path}`, { comment: { body: "Thanks" } })).comment;
    expect((await reader.call(`POST ${path}`, { comment: { body: "" } })).status).toBe(422);

    expect(await author.call(`DELETE ${path}/${comment.id}`)).toEqual(refusal(403, "comment", "forbidden"));
    expect(await reader.call(`DELETE ${elsewhere}/${comment.id}`)).toEqual(refusal(404, "comment", "not found"));
    expect(await anyone(`GET ${path}`)).toEqual({ status: 200, comments: [comment, answer] });
    expect(await reader.call(`DELETE ${path}/${comment.id}`)).toEqual({ status: 204 });
    expect((await anyone(`GET ${path}`)).comments).toEqual([answer]);
  });
});

describe("refusals", () => {
  it.each([
    "GET /user",
    "PUT /user",
    "POST /profiles/a/follow",
    "DELETE /profiles/a/follow",
    "GET /articles/feed",
    "POST /articles",
    "PUT /articles/a",
    "DELETE /articles/a",
    "POST /articles/a/favorite",
    "DELETE /articles/a/favorite",
    "POST /articles/a/comments",
    "DELETE /articles/a/comments/1",
  ])("asks for a good token at %s", async (line) => {
    expect(await anyone(line)).toEqual(refusal(401, "token", "is missing"));
    expect(await client("a.b.c")(line)).toEqual(refusal(401, "token", "is invalid"));
  });

  it("says what was not found", async () => {
    const { call } = await register();
    for (const [line, subject, data] of [
      ["GET /profiles/none", "profile"],
      ["POST /profiles/none/follow", "profile"],
      ["DELETE /profiles/none/follow", "profile"],
      ["GET /articles/none", "article"],
      ["PUT /articles/none", "article", { article: { body: "b" } }],
      ["DELETE /articles/none", "article"],
      ["POST /articles/none/favorite", "article"],
      ["DELETE /articles/none/favorite", "article"],
      ["GET /articles/none/comments", "article"],
      ["POST /articles/none/comments", "article", { comment: { body: "b" } }],
      ["DELETE /articles/none/comments/1", "article"],
      ["GET /none", "route"],
    ]) {
      expect(await call(line, data), line).toEqual(refusal(404, subject, "not found"));
    }
  });

  it("answers a bad query and a broken body with 422", async () => {
    expect(await anyone("GET /articles?limit=0")).toEqual(refusal(422, "limit", "Must be at least 1."));
    expect(await anyone("POST /users", "{")).toEqual({ status: 422, errors: { body: [expect.any(String)] } });
  });

  it("lets a page on another origin send a token and read a refusal", async () => {
    const origin = "https://app.example.com";
    const preflight = await fetch(`${server.url}/api/user`, {
      method: "OPTIONS",
      headers: { origin, "access-control-request-method": "PUT", "access-control-request-headers": "authorization" },
    });
    expect(preflight.headers.get("access-control-allow-headers")).toMatch(/authorization/i);
    const refused = await fetch(`${server.url}/api/articles?limit=0`, { headers: { origin } });
    expect([refused.status, refused.headers.get("access-control-allow-origin")]).toEqual([422, "*"]);
  });

  // Last, since it uses up this address's logins.
  it("throttles logins, and nothing else", async () => {
    const { call, email } = await register();
    for (let tries = 0; tries < 30; tries++) await anyone("POST /users/login", {});
    const answer = await anyone("POST /users/login", { user: { email, password } });
    expect(answer).toEqual({ status: 429, errors: { body: [expect.any(String)] } });
    expect((await call("GET /user")).status).toBe(200);
  });
});
