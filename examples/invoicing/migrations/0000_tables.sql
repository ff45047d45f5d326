CREATE TABLE `customers` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`organisation` text NOT NULL,
	`name` text(200) NOT NULL,
	`email` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `customers_by_organisation` ON `customers` (`organisation`);--> statement-breakpoint
CREATE TABLE `invoice_tags` (
	`invoiceId` integer NOT NULL,
	`tagId` integer NOT NULL,
	PRIMARY KEY(`invoiceId`, `tagId`),
	FOREIGN KEY (`invoiceId`) REFERENCES `invoices`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`tagId`) REFERENCES `tags`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `links_by_tag` ON `invoice_tags` (`tagId`);--> statement-breakpoint
CREATE TABLE `invoices` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`organisation` text NOT NULL,
	`reference` text(50) NOT NULL,
	`status` text DEFAULT 'draft' NOT NULL,
	`customerId` integer NOT NULL,
	FOREIGN KEY (`customerId`) REFERENCES `customers`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `invoices_by_organisation` ON `invoices` (`organisation`);--> statement-breakpoint
CREATE INDEX `invoices_by_customer` ON `invoices` (`customerId`);--> statement-breakpoint
CREATE UNIQUE INDEX `invoices_organisation_reference_unique` ON `invoices` (`organisation`,`reference`);--> statement-breakpoint
CREATE TABLE `lines` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`invoiceId` integer NOT NULL,
	`position` integer NOT NULL,
	`description` text(200) NOT NULL,
	`quantity` integer NOT NULL,
	`unitPrice` text NOT NULL,
	FOREIGN KEY (`invoiceId`) REFERENCES `invoices`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `lines_invoiceId_description_unique` ON `lines` (`invoiceId`,`description`);--> statement-breakpoint
CREATE TABLE `tags` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`organisation` text NOT NULL,
	`name` text(50) NOT NULL
);
