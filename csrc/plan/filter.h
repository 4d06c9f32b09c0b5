/* The filtering that comes before a candidate space is built. */
#ifndef SGE_FILTER_H
#define SGE_FILTER_H

#include "plan/domains.h"

/* Leaves the domains arc consistent, or one of them empty. It treats symmetric pattern nodes
 * alike, and the result depends on the problem alone. */
bool filter_domains(domains *domains, pulse *pulse);

#endif
