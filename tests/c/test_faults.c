/* Fails each allocation and each thread start of a search in turn. The judge accepts only the
 * matching error or the right answer, and no leak. */
#include "suites.h"
#include "support/check.h"
#include "support/trial.h"

enum { STEPS = 40000, TRIALS = 3 };

static void fail_each(Trial trial, Resource resource, const Question *question,
                      const Truth *truth) {
  trial.hooks.failing = resource;
  do {
    trial.hooks.fail_at++;
    trial_run(&trial, question, truth, NULL);
  } while (hooks_failed());
  /* If the graphs' own allocations went unseen, the hooks are not linked in. */
  CHECK(resource != RESOURCE_MEMORY || trial.hooks.fail_at > 2);
}

void test_faults(Dice *dice) {
  Question question;
  Truth truth;
  oracle_draw(dice, roll_between(dice, 5, chance(dice, 85) ? 16 : 80), STEPS, 1U << roll(dice, 6),
              &question, &truth);
  for (int i = 0; i < TRIALS; i++) {
    uint32_t engine = chance(dice, 15) ? roll(dice, NAMED_ENGINES)
                                       : roll_between(dice, NAMED_ENGINES, ENGINES - 1);
    Trial trial = trial_random(dice, &question, engine, chance(dice, 70) ? 1 : 3);
    if (chance(dice, 10)) trial_add_stop(&trial, dice, truth.count);
    if (!trial.scan && trial.options[SGE_OPTION_GOAL] <= SGE_GOAL_PARTICIPATION && chance(dice, 10))
      trial.options[SGE_OPTION_SHARD_COUNT] = 3;
    trial.hooks.keep_failing = chance(dice, 30);
    fail_each(trial, RESOURCE_MEMORY, &question, &truth);
    trial.options[SGE_OPTION_THREADS] = roll_between(dice, 2, 5);
    trial.options[SGE_OPTION_EAGER] = chance(dice, 70);
    fail_each(trial, RESOURCE_THREAD, &question, &truth);
  }
  truth_free(&truth);
  question_free(&question);
}
