/** Where a path of OpenAPI 3.1 keeps the methods that have no field of their own, by the OpenAPI extension registry. */
export const MORE_METHODS = "x-oai-additionalOperations";
