/* What format 2 keeps and format 1 did not, worked out from the rows. Private to store/. */
#ifndef PACXD_STORE_FORMAT1_H
#define PACXD_STORE_FORMAT1_H

#include "store/sql.h"

/* Fills the tables that format-2.sql has made, within the migration's transaction. */
void format1_complete(struct db *db);

/* Gives a reader of a format 1 file temporary stand-ins for those that readers use. */
void format1_stand_in(struct db *db);

#endif
