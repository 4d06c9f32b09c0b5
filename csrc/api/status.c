#include "sge.h"

uint32_t sge_version(void) {
  return SGE_VERSION;
}

const char *sge_status_message(sge_status status) {
  switch (status) {
  case SGE_OK:
    return "complete";
  case SGE_RUNNING:
    return "the search is still running";
  case SGE_LIMIT:
    return "the limit on matches was reached";
  case SGE_STOPPED:
    return "the callback stopped the search";
  case SGE_TIMEOUT:
    return "the deadline passed";
  case SGE_CANCELLED:
    return "the search was cancelled";
  case SGE_ERROR_ARGUMENT:
    return "an argument is NULL, unknown or out of range";
  case SGE_ERROR_GRAPH:
    return "the offsets do not start at 0 or they decrease, or an edge names a node that is not "
           "there";
  case SGE_ERROR_MEMORY:
    return "out of memory";
  case SGE_ERROR_THREAD:
    return "a thread could not be started";
  case SGE_ERROR_STATE:
    return "the call does not fit the stage that the search is in";
  case SGE_ERROR_DIRECTION:
    return "one graph is directed and the other is not";
  case SGE_ERROR_NODE_LABELS:
    return "the pattern has node labels and the target has none";
  case SGE_ERROR_EDGE_LABELS:
    return "the pattern has edge labels and the target has none";
  case SGE_ERROR_OPTIONS:
    return "the options do not go together";
  }
  return "unknown status";
}
