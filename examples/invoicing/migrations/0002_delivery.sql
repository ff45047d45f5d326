ALTER TABLE `events` ADD `attempts` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE `events` ADD `dueAt` integer DEFAULT 0;--> statement-breakpoint
CREATE INDEX `events_by_due` ON `events` (`dueAt`);