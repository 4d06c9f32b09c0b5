#include "plan/filter.h"

bool filter_domains(domains *domains, pulse *pulse) {
  return domains_make_consistent(domains, pulse);
}
