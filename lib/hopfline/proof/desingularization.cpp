#include "hopfline/proof/desingularization.hpp"

#include <algorithm>

#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail::proof {

Desingularization::Desingularization(Equations& model, const std::vector<Balls>& guesses, double width)
    : sizes(model.states() + 1),
      divisors(model.states(), -1),
      equations_(model.rates),
      states_(model.states()) {
  for (const Balls& guess : guesses) {
    for (int i = 0; i <= states_; ++i) sizes[i] = std::max(sizes[i], guess[i].rough_size());
  }
  sizes.back() = std::max(width, accuracy::resolution * sizes.back());
  for (int i = 0; i < states_; ++i) is_held.push_back(sizes[i] == 0);
  // A zero tells no size.
  const double largest = *std::max_element(sizes.begin(), sizes.end() - 1);
  std::replace(sizes.begin(), sizes.end(), 0.0, largest > 0 ? largest : 1);
  choose_held_states(model, guesses[guesses.size() / 2]);

  for (std::size_t k = 1; k < guesses.size(); ++k) {
    divide_together(model, guesses[k - 1], guesses[k]);
    divide_together(model, guesses[k], guesses[k - 1]);
  }
  for (int i = states_ - 1; i >= 0; --i) {
    if (is_held[i]) {
      held_rates_.push_back(model.rates[i]);
      equations_.erase(equations_.begin() + i);
    } else if (const auto alone = divisors[i] < 0 ? model.formulas.quotient(model.rates[i], {{i, Graph::one}})
                                                  : std::nullopt) {
      equations_[i] = *alone;
      divisors[i] = i;
    }
  }
  is_held.resize(sizes.size());
}

bool Desingularization::is_trace(const Balls& guess, int state) const {
  return guess[state].rough_size() < accuracy::half_digits * sizes[state];
}

void Desingularization::choose_held_states(Equations& model, const Balls& guess) {
  const Program rates(model.formulas, model.rates);
  for (int round = 0; round < states_ && std::count(is_held.begin(), is_held.end(), true) > 0; ++round) {
    TaylorModels point;
    for (int i = 0; i <= states_; ++i)
      point.emplace_back(i < states_ && is_held[i]
                             ? Ball()
                             : guess[i].widened(epsilon * (guess[i].is_zero() ? sizes[i] : guess[i])));
    const TaylorModels values = rates(point);
    for (int i = 0; i < states_; ++i) is_held[i] = is_held[i] && values[i].is_zero();
  }
}

void Desingularization::divide_together(Equations& model, const Balls& guess, const Balls& beside) {
  std::vector<int> members;
  for (int i = 0; i < states_; ++i) {
    if (!is_held[i] && divisors[i] < 0 && is_trace(guess, i)) members.push_back(i);
  }
  // One that vanishes to a higher order would make a poor divisor.
  std::stable_sort(members.begin(), members.end(), [&](int a, int b) {
    return beside[a].rough_size() / sizes[a] > beside[b].rough_size() / sizes[b];
  });
  Graph& graph = model.formulas.graph;
  while (members.size() > 1 && !is_trace(beside, members[0])) {
    const int divisor = members[0];
    std::map<int, NodeId> shares = {{divisor, Graph::one}};
    for (int k = 1; k < std::ssize(members); ++k) shares[members[k]] = graph.state(parameter() + k - 1);
    const auto quotient = [&](int state) { return model.formulas.quotient(model.rates[state], shares); };
    if (std::erase_if(members, [&](int state) { return !quotient(state); }) > 0) continue;
    for (const int state : members) {
      equations_[state] = quotient(state).value_or(Graph::one);
      divisors[state] = divisor;
      if (state == divisor) continue;
      equations_.push_back(
          graph.subtract(graph.state(state), graph.multiply(graph.state(divisor), shares[state])));
      ratios_.push_back({state, (beside[state] / beside[divisor]).rough_real()});
      sizes.insert(sizes.end() - 1, sizes[state] / sizes[divisor]);
    }
    return;
  }
}

Balls Desingularization::with_ratios(Balls guess) const {
  for (const auto& [state, at_zero] : ratios_) {
    const int divisor = divisors[state];
    guess.insert(guess.end() - 1,
                 is_trace(guess, divisor) ? at_zero : (guess[state] / guess[divisor]).middle());
  }
  return guess;
}

}  // namespace hopfline::detail::proof
