#include "hopfline/branches/delay_profile.hpp"

#include <algorithm>

#include "hopfline/branches/line.hpp"
#include "hopfline/equilibria/search.hpp"
#include "hopfline/spectrum/quasi_polynomial.hpp"

namespace hopfline::detail {
namespace {

// Half a cell of a chart's regions.
constexpr double allowed_sag = 0.2 * accuracy::visible;
// The clearance is quadratic in the distance from a place where it vanishes, so it then changes ninefold
// between the ends and the middle of any interval round that place.
constexpr double allowed_clearance_ratio = 2;
// Beyond these, the eigenvalues of the resultant cost more than following the roots along every row.
constexpr Index greatest_resultant_degree = 32;
constexpr std::size_t most_samples_in_a_step = 200;

struct Probe {
  enum class Status { sound, doubtful, outside };

  double s = 0;
  DelaySample sample;
  Status status = Status::doubtful;
  double clearance = 1;
};

/// `next`, with its frequencies in the order of those of `last` and with no jump of a turn, if they go on
/// from those and account for any change in the count.
std::optional<DelaySample> continued(const DelaySample& last, const DelaySample& next) {
  if (last.frequencies.size() != next.frequencies.size()) return std::nullopt;
  DelaySample result{next.u, {}, next.base};
  std::vector<bool> is_taken(next.frequencies.size());
  for (const Frequency& old : last.frequencies) {
    const auto distance = [&](const Frequency& one) {
      if (one.change != old.change) return infinity;
      return std::abs(std::log(one.omega / old.omega)) +
             std::abs(std::remainder(one.theta - old.theta, full_turn));
    };
    const auto nearest = std::min_element(next.frequencies.begin(), next.frequencies.end(),
                                          [&](auto& a, auto& b) { return distance(a) < distance(b); });
    if (!(distance(*nearest) < 1) || is_taken[nearest - next.frequencies.begin()]) return std::nullopt;
    is_taken[nearest - next.frequencies.begin()] = true;
    const auto jumps = static_cast<int>(std::lround((old.theta - nearest->theta) / full_turn));
    result.frequencies.push_back({nearest->omega, nearest->theta + jumps * full_turn, old.change});
    result.base += jumps * old.change;
  }
  return result.base == last.base ? std::optional(std::move(result)) : std::nullopt;
}

/// Halves the steps of a line until nothing can happen unseen between neighbouring samples.
class Profiler {
 public:
  Profiler(const SteadySettings& settings, const Curve& line)
      : problem_(settings.problem),
        line_(line),
        moving_(line.moving.value_or(0)),
        equations_(problem_, line_through(settings, line.nodes[0].u, moving_)),
        counter_(matrix_at(line.nodes[0].u)) {}

  std::optional<DelayProfile> run() {
    Probe last = probe(0, line_.nodes[0].u);
    keep(last);
    for (std::size_t k = 1; k < line_.nodes.size(); ++k) {
      equations_.corrector.restart(line_.nodes[k - 1].u);
      const Step step(equations_.corrector, line_.nodes[k - 1], line_.nodes[k]);
      Probe next = probe(1, step.to.u);
      last.s = 0;
      samples_in_step_ = 0;
      if (!fill_in(step, last, next)) return std::nullopt;
      keep(next);
      last = std::move(next);
    }
    return std::move(profile_);
  }

 private:
  using enum Probe::Status;

  CharacteristicMatrix& matrix_at(const Vector& u) {
    equations_.state.move_to(u.data());
    return equations_.state.root_matrix();
  }

  [[nodiscard]] bool is_inside(const Vector& u) const {
    return Box{problem_.box_low, problem_.box_high}.contains(u) &&
           problem_.distance_to_edge(parameters_of(problem_.tape, u)) >= -accuracy::rounding;
  }

  [[nodiscard]] double distance(const Probe& a, const Probe& b) const {
    const Index index = problem_.states() + moving_;
    return std::abs(a.sample.u[index] - b.sample.u[index]) / problem_.width(moving_);
  }

  /// The argument principle counts the roots at both ends of the delay's range, and the frequencies must
  /// account for the difference.
  bool confirm(DelaySample& sample) {
    const Range& range = problem_.varied[1 - moving_];
    Vector u = sample.u;
    std::optional<int> base;
    // On an edge itself, as at τ = 0, a root may stay on the axis.
    for (const double fraction : {edge_margin, 1 - edge_margin}) {
      const double delay = u[problem_.states() + 1 - moving_] = std::lerp(range.low, range.high, fraction);
      matrix_at(u);
      const std::optional<int> count = counter_.count(0);
      if (!count || (base && *base != *count - sample.unstable(delay))) return false;
      base = *count - sample.unstable(delay);
    }
    sample.base = base.value_or(0);
    return true;
  }

  Probe probe(double s, const Vector& u) {
    Probe result{s, {u}, is_inside(u) ? doubtful : outside};
    if (result.status == outside || !equations_.state.move_to(u.data())) return result;
    const std::vector<CharacteristicTerm> terms = expand_determinant(matrix_at(u));
    if (terms.empty() || 2 * problem_.states() * terms.back().delay_counts[0] > greatest_resultant_degree)
      return result;
    const CrossingFrequencies found = crossing_frequencies(terms);
    for (const auto& [omega, first_delay, transversality] : found.crossings)
      result.sample.frequencies.push_back({omega, omega * first_delay, transversality > 0 ? 2 : -2});
    result.clearance = found.clearance;
    if (found.is_certain && confirm(result.sample)) result.status = sound;
    return result;
  }

  Probe probe_within(const Step& step, double s) {
    if (const std::optional<Vector> u = step.solve(s)) return probe(s, *u);
    const Vector guess = step.interpolate(s);
    return {s, {guess}, is_inside(guess) ? doubtful : outside};
  }

  /// Whether the curves lie where straight lines between the outer samples put them.
  [[nodiscard]] bool is_straight(const DelaySample& a, const DelaySample& b, const DelaySample& c,
                                 double span) const {
    const Range& range = problem_.varied[1 - moving_];
    for (std::size_t k = 0; k < a.frequencies.size(); ++k) {
      const Frequency& middle = b.frequencies[k];
      for (const double delay : {range.low, range.high}) {
        const double first = a.frequencies[k].turns(delay);
        const double last = c.frequencies[k].turns(delay);
        const double slope =
            middle.turns(range.high) - middle.turns(range.low) + std::abs(last - first) / span;
        if (std::abs(middle.turns(delay) - (first + last) / 2) > allowed_sag * slope) return false;
      }
    }
    return true;
  }

  [[nodiscard]] bool is_settled(const Probe& a, const Probe& b, const Probe& c) const {
    if (a.status == outside && b.status == outside && c.status == outside) return true;
    const double span = distance(a, b) + distance(b, c);
    const bool is_sound = a.status == sound && b.status == sound && c.status == sound;
    const std::optional<DelaySample> middle = is_sound ? continued(a.sample, b.sample) : std::nullopt;
    const std::optional<DelaySample> last = middle ? continued(*middle, c.sample) : std::nullopt;
    if (!middle || !last) return span < accuracy::resolution;
    const auto [least, greatest] = std::minmax({a.clearance, b.clearance, c.clearance});
    if (greatest > allowed_clearance_ratio * least) return span < accuracy::same_point;
    return span < allowed_sag || is_straight(a.sample, *middle, *last, span);
  }

  /// Keeps the samples strictly between two. False if the doubts there are more than an isolated one.
  bool fill_in(const Step& step, const Probe& from, const Probe& to) {
    const bool is_unseen = from.status == doubtful && to.status == doubtful;
    if (++samples_in_step_ > most_samples_in_a_step ||
        (is_unseen && unseen_ + distance(from, to) > accuracy::resolution))
      return false;
    const Probe middle = probe_within(step, (from.s + to.s) / 2);
    const bool is_fine = is_settled(from, middle, to);
    if (!is_fine && !fill_in(step, from, middle)) return false;
    keep(middle);
    if (is_fine && is_unseen) unseen_ += distance(from, to);
    return is_fine || fill_in(step, middle, to);
  }

  void keep(const Probe& probe) {
    if (probe.status != sound) return;
    unseen_ = 0;
    std::optional<DelaySample> next =
        profile_.empty() ? std::nullopt : continued(profile_.back().back(), probe.sample);
    if (!next) profile_.emplace_back();
    profile_.back().push_back(std::move(next).value_or(probe.sample));
  }

  const Problem& problem_;
  const Curve& line_;
  Index moving_;
  SteadyEquations equations_;
  RootCounter counter_;
  DelayProfile profile_;
  std::size_t samples_in_step_ = 0;
  double unseen_ = 0;  // The share of the range that has been in doubt since the last sound sample.
};

}  // namespace

int DelaySample::unstable(double delay) const {
  int count = base;
  for (const Frequency& frequency : frequencies)
    count += frequency.change * static_cast<int>(std::floor(frequency.turns(delay)));
  return count;
}

int DelaySample::crossings(const Range& delays) const {
  double count = 0;
  for (const Frequency& frequency : frequencies)
    count += std::floor(frequency.turns(delays.high)) - std::floor(frequency.turns(delays.low));
  return static_cast<int>(count);
}

std::optional<Index> pure_delay(const Problem& problem) {
  const Tape& tape = problem.tape;
  if (problem.forcing || !tape.masses.empty() || tape.states > most_states_expanded ||
      tape.delays.size() != 2)
    return std::nullopt;
  for (Index k = 0; k < problem.varied_count(); ++k) {
    if (tape.delays[1] == tape.parameter_register(tape.varied[k]) && problem.has_one_free_delay()) return k;
  }
  return std::nullopt;
}

std::optional<DelayProfile> delay_profile(const SteadySettings& settings, const Curve& line) {
  if (!line.notes.complete || line.nodes.size() < 2) return std::nullopt;
  return Profiler(settings, line).run();
}

}  // namespace hopfline::detail
