CREATE TABLE tags (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL UNIQUE
);

CREATE TABLE articleTags (
  articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
  tagId INTEGER NOT NULL REFERENCES tags,
  PRIMARY KEY (articleId, tagId)
);
CREATE INDEX articleTags_by_tag ON articleTags (tagId);
CREATE INDEX follows_by_author ON follows (authorId);

INSERT INTO tags (name) SELECT DISTINCT value FROM articles, json_each(tagList);
INSERT INTO articleTags (articleId, tagId)
  SELECT DISTINCT articles.id, tags.id FROM articles, json_each(tagList) JOIN tags ON tags.name = value;
ALTER TABLE articles DROP COLUMN tagList;
