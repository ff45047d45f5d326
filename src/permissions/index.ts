export { isSignedIn } from "../core/door.ts";
export { allOf, anyOf, not } from "./combine.ts";
export { isOwner } from "./owner.ts";
export { isReadOnly, isSignedInOrReadOnly, userIs } from "./request.ts";
