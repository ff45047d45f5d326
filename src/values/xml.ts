/** The source of a pattern, for the `u` flag, that matches an XML 1.0 name (§2.3). */
export const XML_NAME =
  "[:A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u3001-\\uD7FF][-.:\\w\\xB7\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u037D\\u037F-\\u1FFF\\u3001-\\uD7FF]*";

/** What XML 1.0 cannot hold, even escaped (§2.2): most control characters and lone surrogates. */
export const XML_FORBIDDEN: RegExp = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;
