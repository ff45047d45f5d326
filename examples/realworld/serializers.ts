import { dateTime, email, integer, list, serializer, string } from "restline/serializer";

const blank = "can't be blank";
const filled = { minLength: 1, messages: { required: blank, null: blank, min_length: blank } };
const line = { ...filled, trim: true, maxLength: 255 };
const paragraph = { ...line, maxLength: 2000 };
const address = { ...line, messages: { ...filled.messages, format: "is invalid" } };
const password = { minLength: 8, maxLength: 1024, messages: filled.messages };
const optional = { optional: true } as const;
const tagNames = { source: "tagNames", maxItems: 50 } as const;
const readOnly = { readOnly: true } as const;

export const Login = serializer({ email: email(address), password: string(filled) });
export const NewUser = serializer({ username: string(line), email: email(address), password: string(password) });
export const UserChanges = serializer(
  {
    username: string({ ...line, ...optional }),
    email: email({ ...address, ...optional }),
    password: string({ ...password, ...optional }),
    bio: string({ ...optional, nullable: true, maxLength: 2000 }),
    image: string({ ...optional, nullable: true, maxLength: 2000 }),
  },
  { validate: (changes) => (Object.keys(changes).length ? undefined : "needs at least one field") },
);

export const person = { username: string(), bio: string(), image: string() };
export const User = serializer({ ...person, email: string(), token: string() });

export const NewArticle = serializer({
  title: string(line),
  description: string(paragraph),
  body: string(filled),
  tagList: list(string(line), { ...tagNames, default: [] }),
});
export const ArticleChanges = serializer({
  title: string({ ...line, ...optional }),
  description: string({ ...paragraph, ...optional }),
  body: string({ ...filled, ...optional }),
  tagList: list(string(line), { ...tagNames, ...optional }),
});

export const Comment = serializer({
  id: integer(readOnly),
  body: string({ ...filled, maxLength: 10_000 }),
  createdAt: dateTime(readOnly),
  updatedAt: dateTime({ ...readOnly, source: "createdAt" }), // A comment cannot be edited.
});
