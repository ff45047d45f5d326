interface Shape {
  models: number;
  /** How many others each model refers to. */
  links: number;
}

/**
 * An OpenAPI document whose models all lead to each other, directly and through unions and lists. Each has a path that
 * takes and gives it. With `changed`, the size of that model is text.
 */
export function linkedModels({ models, links }: Shape, changed?: number): object {
  const ref = (at: number) => ({ $ref: `#/components/schemas/Model${at % models}` });
  const link = (from: number, nth: number) => {
    const to = links === models ? nth : from * (nth + 1) + nth + 1;
    const forms = [ref(to), { anyOf: [{ type: "string" }, ref(to), ref(to + 1)] }, { type: "array", items: ref(to) }];
    return { ...forms[nth % forms.length], description: `Link ${nth} of model ${from}.` };
  };
  const model = (at: number) => ({
    type: "object",
    required: ["id"],
    properties: {
      id: { type: "string" },
      size: { type: at === changed ? "string" : "integer" },
      ...Object.fromEntries(Array.from({ length: links }, (_, nth) => [`link${nth}`, link(at, nth)])),
    },
  });
  const path = (at: number) => {
    const body = { content: { "application/json": { schema: ref(at) } } };
    return { post: { requestBody: body, responses: { 200: body } } };
  };
  const each = (prefix: string, make: (at: number) => object) =>
    Object.fromEntries(Array.from({ length: models }, (_, at) => [prefix + at, make(at)]));
  return { openapi: "3.1.0", paths: each("/models/", path), components: { schemas: each("Model", model) } };
}
