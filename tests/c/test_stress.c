/* The scheduler with 1 to 64 threads, random delays, and stops at random moments. */
#include "suites.h"
#include "support/check.h"
#include "support/trial.h"

enum { STEPS = 1000000, LEAST_MATCHES = 2000, TRIALS = 15 };

void test_stress(Dice *dice) {
  Question question;
  Truth truth;
  oracle_draw(dice, roll_between(dice, 10, 40), STEPS, LEAST_MATCHES, &question, &truth);
  for (int i = 0; i < TRIALS; i++) {
    Trial trial = trial_random(dice, &question, roll(dice, ENGINES), 1);
    trial.options[SGE_OPTION_THREADS] = roll_between(dice, 1, 2U << roll(dice, 6));
    trial.options[SGE_OPTION_EAGER] = chance(dice, 70);
    /* A search that starts alone must seem long, to call in the others. */
    if (!trial.options[SGE_OPTION_EAGER]) trial.hooks.tick_ns = 100000;
    if (chance(dice, 70)) trial.hooks.delay_odds = 2U << roll(dice, 5);
    if (chance(dice, 50)) trial_add_stop(&trial, dice, truth.count);
    trial_run(&trial, &question, &truth, NULL);
  }
  truth_free(&truth);
  question_free(&question);
}
