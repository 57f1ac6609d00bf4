#include "hopfline/continuation/engine.hpp"

#include <algorithm>
#include <utility>

#include "hopfline/continuation/predictor.hpp"

namespace hopfline::detail {
namespace {

// In a shorter step, no point could be located.
constexpr double shortest_length = 10 * accuracy::located;
// Models are singular at round values, and round steps from a round start would land on them.
constexpr double off_round = 0.98765432109;
constexpr int most_attempts = 400'000;
constexpr int most_last_resorts = 100;
constexpr int most_adaptations = 3;
// A step that would end within this many of its lengths of an edge, or of the curve's start, is stretched to
// it.
constexpr double reach_to_edge = 1.05;
constexpr double reach_to_start = 1.3;
// A step across a singular point on an edge ends this many times further on, clear of the point.
constexpr double overshoot = 1.37;
// Beyond this many of its lengths, the error of a step's cubic outgrows that of the tangent.
constexpr double longest_extrapolation = 2.5;
constexpr double cut_after_failure = 0.4;

class Engine {
 public:
  Engine(Corrector& corrector, const Node& start, const StepPolicy& policy, Monitor& monitor)
      : corrector_(corrector),
        scaling_(corrector.scaling()),
        policy_(policy),
        monitor_(monitor),
        start_(start),
        here_(start),
        length_(off_round * policy.first_length) {}

  End run() {
    corrector_.restart(here_.u);
    corrector_.system().adapt(here_);
    for (int attempt = 0; attempt < most_attempts; ++attempt) {
      if (is_leaving()) return End::range;
      limit_length();
      const bool is_at_edge = steps_ > 0 && is_closing_in();
      const bool last_resort = length_ <= shortest_length;
      Verdict verdict = try_step(last_resort);
      if (!verdict.accepted && landing_ && policy_.may_overshoot && !last_resort)
        verdict = try_overshooting(verdict);
      if (verdict.end) return *verdict.end;
      // Where the model is singular on an edge, steps only close in on it, until rounding invents crossings.
      if (is_at_edge && !(verdict.accepted && landing_)) return End::range;
      if (last_resort && (!verdict.accepted || ++last_resorts_ > most_last_resorts)) {
        return End::failed;
      }
      if (verdict.accepted && !move_on()) return End::failed;
      length_ = std::max(shortest_length, tried_length_ * verdict.growth);
    }
    return End::step_limit;
  }

 private:
  [[nodiscard]] Index index_of(const Bound& bound) const { return here_.u.size() - 1 - bound.from_end; }

  [[nodiscard]] bool is_leaving() const {
    return std::any_of(policy_.bounds.begin(), policy_.bounds.end(), [&](const Bound& bound) {
      const double slope = here_.tangent[index_of(bound)] * scaling_.weights[index_of(bound)];
      const double room =
          slope > 0 ? bound.high - here_.u[index_of(bound)] : here_.u[index_of(bound)] - bound.low;
      return room <= 0 && std::abs(slope) > 10 * accuracy::half_digits;
    });
  }

  /// Whether the curve is heading for an edge that it has all but reached.
  [[nodiscard]] bool is_closing_in() const {
    return std::any_of(policy_.bounds.begin(), policy_.bounds.end(), [&](const Bound& bound) {
      const Index index = index_of(bound);
      const double slope = here_.tangent[index] / (bound.high - bound.low);
      const double room =
          (slope > 0 ? bound.high - here_.u[index] : here_.u[index] - bound.low) / (bound.high - bound.low);
      return room < accuracy::half_digits && room > accuracy::rounding / 10 &&
             std::abs(slope) > accuracy::visible * room;
    });
  }

  [[nodiscard]] bool is_vertical(const Node& node) const {
    return std::all_of(policy_.bounds.begin(), policy_.bounds.end(), [&](const Bound& bound) {
      return std::abs(node.tangent[index_of(bound)]) < 10 * accuracy::resolution * (bound.high - bound.low);
    });
  }

  void limit_length() {
    length_ = std::min(length_, policy_.longest_length);
    const double norm = scaling_.norm(here_.tangent);
    for (const Bound& bound : policy_.bounds) {
      length_ = std::min(length_,
                         off_round * bound.longest_change * norm / std::abs(here_.tangent[index_of(bound)]));
    }
  }

  /// Extends the last step's cubic where that is trustworthy, and the tangent otherwise.
  [[nodiscard]] Vector predict(bool last_resort) const {
    if (previous_ && !last_resort) {
      const Step last(corrector_, *previous_, here_);
      if (length_ <= longest_extrapolation * last.length() && last.length() > accuracy::same_point) {
        Vector guess = last.interpolate(1 + length_ / last.length());
        if (earlier_) sharpen_guess({&*earlier_, &*previous_, &here_}, scaling_, guess);
        return guess;
      }
    }
    return here_.u + (length_ / scaling_.norm(here_.tangent)) * here_.tangent;
  }

  /// If the way to u passes an edge, or nearly reaches one, moves u onto it.
  std::optional<Index> stop_at_edge(Vector& u, double reach) const {
    std::optional<Index> index;
    double edge_value = 0;
    for (const Bound& bound : policy_.bounds) {
      const double change = u[index_of(bound)] - here_.u[index_of(bound)];
      const double edge = change > 0 ? bound.high : bound.low;
      const double fraction = (edge - here_.u[index_of(bound)]) / change;
      if (std::abs(change) <= 10 * accuracy::rounding * (bound.high - bound.low) || !(fraction < reach))
        continue;
      reach = fraction;
      index = index_of(bound);
      edge_value = edge;
    }
    if (index) {
      u = here_.u + reach * (u - here_.u);
      u[*index] = edge_value;
    }
    return index;
  }

  [[nodiscard]] bool is_start_ahead() const {
    if (!policy_.may_close || steps_ < 3) return false;
    const Vector offset = nearest_copy(start_.u, here_.u, scaling_.periods) - here_.u;
    const double distance = scaling_.norm(offset);
    return distance <= reach_to_start * length_ && cosine(offset, here_.tangent) > 0.95 &&
           cosine(start_.tangent, here_.tangent) > 0.9;
  }

  [[nodiscard]] double cosine(const Vector& a, const Vector& b) const {
    return scaling_.dot(a, b) / (scaling_.norm(a) * scaling_.norm(b));
  }

  /// Finds the next node, and the end that it is, if any.
  bool correct_next(bool last_resort, std::optional<End>& end) {
    Vector& u = next_.u;
    u = predict(last_resort);
    if (is_start_ahead()) {
      const Vector start = nearest_copy(start_.u, here_.u, scaling_.periods);
      u = here_.u + scaling_.dot(start - here_.u, here_.tangent) /
                        scaling_.dot(here_.tangent, here_.tangent) * here_.tangent;
      if (!corrector_.correct(u, here_.tangent)) return false;
      if (scaling_.norm(u - start) < accuracy::same_point / 10) {
        u = start;
        end = End::closed;
        return true;
      }
      u = predict(last_resort);
    }
    if (overshooting_) return corrector_.correct(u, here_.tangent) && corrector_.system().margin(u) >= 0;
    std::optional<Index> edge = stop_at_edge(u, reach_to_edge);
    corrector_.system().mend_guess(here_, scaling_, u);
    if (!edge) {
      if (!corrector_.correct(u, here_.tangent)) return false;
      edge = stop_at_edge(u, 1);
    }
    landing_ = edge.has_value();
    return !edge || corrector_.pin(u, *edge, u[*edge]);
  }

  /// Cuts the step where the system's margin runs out.
  bool respect_margin(std::optional<End>& end) {
    DefiningSystem& system = corrector_.system();
    const double margin = system.margin(next_.u);
    if (margin >= 0) return true;
    const std::optional<Located> limit =
        Step(corrector_, here_, next_)
            .locate([&](double, const Vector& u) { return system.margin(u); }, {0, system.margin(here_.u)},
                    {1, margin});
    if (!limit) return false;
    end = End::zero_delay;
    next_.u = limit->u;
    if (!corrector_.correct(next_.u, here_.tangent)) return false;
    next_.tangent = corrector_.tangent(here_.tangent);
    return true;
  }

  /// How much a step bends, relative to the usual; a jump to another curve shows in the chord.
  [[nodiscard]] double strain(const Step& step) const {
    const Vector start = step.from_speed() * here_.tangent;
    const Vector end = step.to_speed() * next_.tangent;
    const double turn = scaling_.norm(end - start) / step.length();
    const double skew = scaling_.norm(step.chord() - (start + end) / 2) / step.length();
    return std::max(turn / policy_.usual_turn, std::sqrt(skew / 0.25) / policy_.usual_turn);
  }

  [[nodiscard]] bool bulges_past_an_edge(const Step& step) const {
    return std::any_of(policy_.bounds.begin(), policy_.bounds.end(), [&](const Bound& bound) {
      if (!step.turns(index_of(bound))) return false;
      const Cubic<double> path = step.component(index_of(bound));
      const double extreme = path(turning_points(path)[0]);
      return std::max(bound.low - extreme, extreme - bound.high) >
             accuracy::half_digits / 10 * (bound.high - bound.low);
    });
  }

  Verdict try_step(bool last_resort) {
    tried_length_ = length_;
    landing_ = false;
    std::optional<End> end;
    if (!correct_next(last_resort, end)) return Verdict::retry(cut_after_failure);
    next_.tangent = corrector_.tangent(here_.tangent);
    // The sign of a slope of next to nothing tells a fold.
    if (is_vertical(next_)) next_.tangent = corrector_.exact_tangent(next_.u, here_.tangent);
    corrector_.system().tidy_tangent(next_, scaling_);
    if (!next_.tangent.allFinite() || !respect_margin(end)) return Verdict::retry(cut_after_failure);

    Step step(corrector_, here_, next_);
    if (end == End::zero_delay && step.length() < shortest_length) return Verdict::stop(*end);
    if (!(step.length() > 0) || scaling_.dot(step.chord(), here_.tangent) <= 0) return Verdict::retry();
    step.is_last_resort = last_resort;
    const double bend = strain(step);
    // Rounding makes the chord of a very short step meaningless, and a corner is as sharp at any length.
    const bool too_short_to_judge = step.length() < accuracy::half_digits;
    const bool rough =
        !(bend <= 2) || step.length() > 2 * length_ || (!overshooting_ && bulges_past_an_edge(step));
    tried_length_ = std::min(length_, step.length());
    if (rough && !too_short_to_judge) return Verdict::retry(std::clamp(std::fmax(1 / bend, 0), 0.2, 0.5));

    Verdict verdict = monitor_.review(step);
    if (!verdict.accepted) {
      cautious_ = true;
      return verdict;
    }
    const double growth = too_short_to_judge ? 2 : std::clamp(1 / bend, 0.5, 2.0);
    verdict.growth = std::min({verdict.growth, growth, std::exchange(cautious_, false) ? 1.0 : infinity});
    if (!verdict.end) verdict.end = end;
    return verdict;
  }

  Verdict try_overshooting(const Verdict& refusal) {
    const double refused_length = tried_length_;
    length_ = overshoot * std::min(length_, reach_to_edge * scaling_.norm(next_.u - here_.u));
    overshooting_ = true;
    const Verdict verdict = try_step(false);
    overshooting_ = false;
    if (verdict.accepted) return verdict;
    tried_length_ = refused_length;
    return refusal;
  }

  bool move_on() {
    ++steps_;
    earlier_.swap(previous_);
    if (!previous_) previous_.emplace();
    std::swap(*previous_, here_);
    std::swap(here_, next_);
    if (is_leaving()) return true;
    // A new discretisation may show that it needs another.
    for (int pass = 0; pass < most_adaptations; ++pass) {
      const bool rediscretised = corrector_.system().adapt(here_);
      if (rediscretised || pass == 0) corrector_.rescale(here_.u);
      if (!rediscretised) break;
      earlier_.reset();
      previous_.reset();
      corrector_.forget_factors();
      if (!corrector_.correct(here_.u, here_.tangent)) return false;
      here_.tangent = corrector_.tangent(here_.tangent);
    }
    return true;
  }

  Corrector& corrector_;
  const Scaling& scaling_;
  const StepPolicy& policy_;
  Monitor& monitor_;
  const Node& start_;
  std::optional<Node> earlier_;
  std::optional<Node> previous_;
  Node here_;
  Node next_;
  double length_;
  double tried_length_ = 0;
  bool landing_ = false;
  bool overshooting_ = false;
  bool cautious_ = false;
  int steps_ = 0;
  int last_resorts_ = 0;
};

}  // namespace

End follow(Corrector& corrector, const Node& start, const StepPolicy& policy, Monitor& monitor) {
  return Engine(corrector, start, policy, monitor).run();
}

}  // namespace hopfline::detail
