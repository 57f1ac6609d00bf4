#include "hopfline/problem/jumps.hpp"

#include <algorithm>

#include "hopfline/numerics/types.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

constexpr int most_jump_probes = 200'000;

/// Bisects wherever a switch turns, or may have turned and turned back.
class JumpFinder {
 public:
  struct Reading {
    double phase = 0;
    std::vector<Switch> switches{};
  };

  JumpFinder(Evaluator& switches, double period) : switches_(switches), period_(period) {}

  Reading read(double phase) {
    if (++probes_ > most_jump_probes) throw TooLarge("the forcing jumps too often within its period");
    count_work(100 + 5.0 * switches_.tape().output_stage_end);
    switches_.set_time(phase * period_);
    switches_.run_unchecked(false);
    Reading reading{phase};
    reading.switches.reserve(switches_.tape().kinks.size());
    switches_.append_switches(reading.switches);
    return reading;
  }

  void search(const Reading& first, const Reading& last) {
    const double width = last.phase - first.phase;
    const bool turns = differ(first, last);
    if (turns && width < accuracy::rounding) return phases.push_back(first.phase);
    // Where an argument only touches its threshold, rounding would invent a narrower pulse.
    if (!turns && width < accuracy::same_point) return;
    const Reading middle = read(first.phase + width / 2);
    if (!turns && !differ(first, middle) && !may_turn_back(first.switches, middle.switches, last.switches))
      return;
    search(first, middle);
    search(middle, last);
  }

  std::vector<double> phases;

 private:
  static bool differ(const Reading& a, const Reading& b) {
    // A side that is not a number belongs to a formula that is not used there.
    return !std::equal(a.switches.begin(), a.switches.end(), b.switches.begin(), [](Switch x, Switch y) {
      return x.side == y.side || (std::isnan(x.side) && std::isnan(y.side));
    });
  }

  Evaluator& switches_;
  double period_;
  int probes_ = 0;
};

}  // namespace

std::vector<NodeId> switches_in_time(Graph& graph, std::span<const NodeId> roots) {
  std::vector<NodeId> switches = graph.reach(roots, [&](NodeId id) { return graph.has_time(id); });
  std::erase_if(switches, [&](NodeId id) {
    return (graph[id].dependence & on_state) != 0 || !is_kink(graph[id].operation);
  });
  return switches;
}

std::vector<double> find_jumps(Evaluator& switches, double period, int cycles) {
  constexpr int pieces_of_a_cycle = 11;
  if (switches.tape().kinks.empty()) return {};
  JumpFinder finder(switches, period);
  // Jumps lie at round phases, so the search starts at none.
  const double start = scattered(0);
  const int pieces = pieces_of_a_cycle * cycles;
  JumpFinder::Reading first = finder.read(start);
  for (int piece = 1; piece <= pieces; ++piece) {
    JumpFinder::Reading last = finder.read(start + 1.0 * piece / pieces);
    finder.search(first, last);
    first = std::move(last);
  }
  std::vector<double> phases = std::move(finder.phases);
  std::transform(phases.begin(), phases.end(), phases.begin(), reduced_phase);
  std::sort(phases.begin(), phases.end());
  // Several switches may make one jump.
  phases.erase(
      std::unique(phases.begin(), phases.end(), [](double a, double b) { return b - a < accuracy::located; }),
      phases.end());
  return phases;
}

double reduced_phase(double phase) { return std::max(0.0, phase - std::floor(phase + accuracy::located)); }

}  // namespace hopfline::detail
