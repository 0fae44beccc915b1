// Published methods, as stage rules.
#pragma once

#include <uct/step/steppers.hpp>

namespace test {

/// The predictor-corrector of Stone & Gardiner (2009).
inline std::vector<uct::StageRule> vl2() { return {{.step = 0.5, .first_order = true}, {}}; }

/// Spiteri & Ruuth (2002). Their last stage holds L(U³), which the fourth stage gives here.
inline std::vector<uct::StageRule> ssprk54() {
  const double ratio = 0.063692468666290 / 0.544974750228521;
  return {{{}, 0.391752226571890},
          {{0.555629506348765}, 0.368410593050371},
          {{0, 0.379898148511597}, 0.251891774271694},
          {{0, 0, 0.821920045606868}, 0.544974750228521},
          {{0, 0.517231671970585, 0.096059710526147 - ratio * 0.821920045606868,
            0.386708617503269 + ratio},
           0.226007483236906}};
}

}  // namespace test
