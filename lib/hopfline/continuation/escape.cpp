#include "hopfline/continuation/escape.hpp"

#include <utility>

namespace hopfline::detail {
namespace {

// As multiples of the usual size: where growth begins to count, and where the squares of the states begin to
// swamp their linear terms in rounding.
constexpr double outgrown = 2;

constexpr double out_of_sight = 1 / accuracy::half_digits;
// Enough to show the pattern of an endless sequence.
constexpr std::size_t special_points_shown = 6;
// A pole of order k lies k% of the window ahead when a curve stalls.
constexpr double headway = 5 * accuracy::visible;
constexpr int most_scouting_steps = 2000;

/// The largest change in the logarithm of a magnitude that has outgrown its usual size, or 0.
double growth_between(const Vector& before, const Vector& after) {
  double ratio = 1;
  for (Index i = 0; i < after.size(); ++i) {
    if (after[i] > outgrown) ratio = std::max(ratio, after[i] / std::max(before[i], 1.0));
  }
  return std::log(ratio);
}

/// Whether the parameters move by less than `share` of the window for each factor e of growth.
bool crawls(CurveKind& kind, const Step& step, double growth, double share) {
  return kind.problem.distance(kind.parameters(step.from.u), kind.parameters(step.to.u)) < share * growth;
}

bool stalls(CurveKind& kind, const Step& step, double growth) {
  bool turns = false;
  for (Index k = 0; k < kind.problem.varied_count(); ++k)
    turns = turns || step.turns(kind.parameter_index(step.to.u, k));

  return growth > 0 && (crawls(kind, step, growth, accuracy::visible) || (turns && kind.is_line()));
}

class Scout : public Monitor {
 public:
  Scout(CurveKind& kind, const Vector& start, const Vector& magnitudes, const Extent& swing)
      : last(start), magnitudes(magnitudes), kind_(kind), first_(magnitudes), swing_(swing) {}

  Verdict review(const Step& step) override {
    // Steps are held to this growth, so that none passes over a pole.
    constexpr double usual_growth = 0.3;
    const Vector next = kind_.magnitudes(step.to.u);
    const double growth = growth_between(magnitudes, next);
    if (!(growth < 4 * usual_growth) && !step.is_last_resort) return Verdict::retry();
    last = step.to.u;
    magnitudes = next;
    if (growth > 0) has_converged = crawls(kind_, step, growth, accuracy::same_point);
    has_returned = has_returned || is_back();
    const bool has_seen_enough = growth_between(first_, next) > std::log(out_of_sight) ||
                                 step.length() < 100 * accuracy::located || ++steps_ > most_scouting_steps;
    if (has_returned || has_seen_enough) return Verdict::stop(End::unbounded);
    return {true, growth > 0 ? usual_growth / growth : infinity};
  }

  Vector last;
  Vector magnitudes;
  bool has_returned = false;
  bool has_converged = false;

 private:
  [[nodiscard]] bool is_back() const {
    const Problem& problem = kind_.problem;
    const Vector here = kind_.parameters(last);
    const Extent states = kind_.extent(last);
    bool has_landed = false;
    for (Index k = 0; k < here.size(); ++k) {
      const bool is_on_edge = here[k] == problem.varied[k].low || here[k] == problem.varied[k].high;
      has_landed = has_landed || (is_on_edge && (here[k] != swing_.low[k] || here[k] != swing_.high[k]));
    }
    return magnitudes.maxCoeff() < first_.maxCoeff() / 2 || has_landed ||
           problem.distance(here, here.cwiseMax(swing_.low).cwiseMin(swing_.high)) > headway ||
           (states.low.array() < problem.box_low.array() || states.high.array() > problem.box_high.array())
               .any();
  }

  CurveKind& kind_;
  Vector first_;
  const Extent& swing_;
  int steps_ = 0;
};

}  // namespace

EscapeWatch::EscapeWatch(CurveKind& kind, const Vector& start)
    : kind_(kind),
      magnitudes_(kind.magnitudes(start)),
      cleared_(Vector::Zero(magnitudes_.size())),
      swing_{kind.parameters(start), kind.parameters(start)} {}

bool EscapeWatch::has_run_its_course(const Step& step, std::size_t special_points) {
  const Vector before = std::exchange(magnitudes_, kind_.magnitudes(step.to.u));
  const double growth = growth_between(before, magnitudes_);
  const ConstVectorView here = kind_.parameters(step.to.u);
  if (special_points_ == 0) swing_.low = swing_.high = here;
  swing_.low = swing_.low.cwiseMin(here);
  swing_.high = swing_.high.cwiseMax(here);
  last_length_ = step.length();
  // A step too short to show any growth says nothing new.
  if (growth > 0 || step.length() > accuracy::resolution) is_stalled_ = stalls(kind_, step, growth);
  if (!is_stalled_) return false;
  special_points_ += special_points;
  // A chart could show no more of a curve, and endless others may crowd towards the same limit.
  has_converged_ =
      crawls(kind_, step, growth, kind_.is_line() ? accuracy::half_digits : accuracy::resolution);
  return has_converged_ || special_points_ >= special_points_shown || magnitudes_.maxCoeff() > out_of_sight;
}

std::optional<Escape> EscapeWatch::look_ahead(const Node& node, StepPolicy policy) {
  if (!is_stalled_ || !(growth_between(cleared_, magnitudes_) > 0)) return std::nullopt;
  Scout scout(kind_, node.u, magnitudes_, swing_);
  if (const std::unique_ptr<DefiningSystem> system = kind_.bare_system()) {
    Corrector corrector(*system);
    policy.first_length = std::max(last_length_, accuracy::half_digits);
    policy.may_close = policy.may_overshoot = false;
    follow(corrector, node, policy, scout);
  }
  if (!scout.has_returned && scout.magnitudes.maxCoeff() > far_out)
    return Escape{scout.last, has_converged_ || scout.has_converged};
  cleared_ = scout.magnitudes;
  if (scout.has_returned) special_points_ = 0;
  return std::nullopt;
}

}  // namespace hopfline::detail
