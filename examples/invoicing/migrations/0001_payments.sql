CREATE TABLE `events` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`organisation` text NOT NULL,
	`type` text NOT NULL,
	`invoiceId` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `events_by_organisation` ON `events` (`organisation`,`invoiceId`);--> statement-breakpoint
ALTER TABLE `customers` ADD `prepaidCents` integer DEFAULT 0 NOT NULL;