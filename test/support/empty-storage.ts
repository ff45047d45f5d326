// In the quick run, test files share one workerd. Each leaves the bindings empty for the next.
import { reset } from "cloudflare:test";
import { afterAll } from "vitest";

afterAll(() => reset());
