#include "hopfline/problem/discretisations.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "hopfline/error.hpp"
#include "hopfline/runtime/accuracy.hpp"

namespace hopfline::detail {
namespace {

// Each has about √2 times the nodes of the one before, and so √2 times the digits.
constexpr std::array orders = {12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512};
// A finer level than one of so many operations would take longer to build than most analyses.
constexpr std::size_t large_graph = 100'000;

/// What is settled once, when the file is read, cannot follow the rule.
void require_same_model(const ModelData& file, const ModelData& coarse, const ModelData& fine) {
  for (std::size_t k = 0; k < file.parameters.size(); ++k) {
    if (fine.parameters[k].value == file.parameters[k].value) continue;
    file.messages.fail({}, fmt::format("the value of '{0}' holds an integral; write it as !{0} = ...",
                                       file.parameters[k].name));
  }
  if (fine.hidden.size() != coarse.hidden.size()) {
    file.messages.fail(
        fine.hidden.back().place,
        "this gamma_delay depends on the variable of an integral; write the integral inside it, or "
        "delay(gamma_delay(...), s)");
  }
}

}  // namespace

Discretisations::Discretisations(const ModelData& file, Discretisation wanted) {
  if (!file.discretise) {
    levels_.emplace_back().model = {std::shared_ptr<const ModelData>(), &file};  // The caller keeps it.
    return;
  }
  while (add_level(file, wanted) && !model(0).quadratures.empty()) {
    require_same_model(file, model(0), model(finest()));
    if (levels_.size() == orders.size() || (finest() > 0 && model(finest()).graph.size() > large_graph))
      break;
  }
}

bool Discretisations::add_level(const ModelData& file, Discretisation& wanted) {
  wanted.order = orders.at(levels_.size());
  try {
    std::shared_ptr<const ModelData> next = file.discretise(wanted);
    if (!levels_.empty() && next->quadratures.size() != model(0).quadratures.size())
      file.messages.fail({}, "the integrals expand past the limits on operations or delays");
    levels_.emplace_back().model = std::move(next);
  } catch (const InputError&) {
    // With fewer than two, nothing could be confirmed.
    if (finest() < 1) throw;
    return false;
  }
  return true;
}

int Discretisations::order(int level) { return orders.at(level); }

const Tape& Discretisations::sums(int level) const {
  const Level& own = levels_[level];
  std::call_once(own.has_sums, [&] {
    std::vector<NodeId> roots;
    for (const NodeId Quadrature::*part : {&Quadrature::mean, &Quadrature::magnitude}) {
      for (const Quadrature& quadrature : own.model->quadratures) roots.push_back(quadrature.*part);
    }
    own.sums = std::make_unique<Tape>(*own.model, roots, std::vector<int>{});
  });
  return *own.sums;
}

double Discretisations::deepest_line(std::span<const double> parameters) const {
  // There the tail that is cut off has regained a third of its digits.
  constexpr double share_of_the_decay = 1.0 / 3;
  std::vector<NodeId> nodes;
  for (const Quadrature& quadrature : model(0).quadratures) nodes.push_back(quadrature.decay_time);
  double longest = 0;
  for (const double time : evaluate(model(0).graph, nodes, parameters)) longest = std::max(longest, time);
  return longest > 0 ? share_of_the_decay / longest : infinity;
}

}  // namespace hopfline::detail
