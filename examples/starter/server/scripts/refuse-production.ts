// Runs before `npm start`, which many hosts take for the way to serve a project.
import process from "node:process";

if (process.env.NODE_ENV === "production") {
  console.error("`npm start` is for development. In production, run `npm run serve`.");
  process.exit(1);
}
