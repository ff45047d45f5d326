// Who may do what under a declaration, worked out without Restline.

const FOLDER_OWNERS = { 1: "ann", 2: "bob" };

/** The user that a guard sees: a staff key counts only where it is asked for, and a token only elsewhere. */
function userUnder(guards, { token, hasKey }) {
  return guards.includes("staff") ? hasKey && "staff" : token;
}

function passes(guard, user, row) {
  if (guard === "admin") return user === "admin";
  return !row || !/owner|rowByRow|scope|where/.test(guard) || row.owner === user;
}

/** `guard` is that of the action. Without a `row` it is a create. */
export function allows(declared, guard, { caller, folder }, row?) {
  const user = userUnder([guard, declared.items], caller);
  // An action's permissions take the place of the resource's, while a scope holds for every action.
  const guards = guard === "inherited" || /scope|where/.test(declared.items) ? [guard, declared.items] : [guard];
  if (!user || !guards.every((each) => passes(each, user, row))) return false;
  if (!declared.nested) return true;
  const visitor = userUnder([declared.folders], caller);
  const isOpen = visitor && passes(declared.folders, visitor, { owner: FOLDER_OWNERS[folder] });
  return !!isOpen && (!row || row.folderId === folder);
}
