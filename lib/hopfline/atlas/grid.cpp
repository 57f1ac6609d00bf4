#include "hopfline/atlas/grid.hpp"

#include <algorithm>
#include <atomic>

#include <fmt/format.h>

#include "hopfline/atlas/budget.hpp"
#include "hopfline/chart/raster.hpp"
#include "hopfline/orbit_curves/gauge.hpp"
#include "hopfline/orbit_curves/orbit_curve.hpp"
#include "hopfline/orbits/simulated_cycle.hpp"
#include "hopfline/runtime/parallel.hpp"

namespace hopfline::detail {
namespace {

// A line is one of ten or more, and the curves are followed from it, so it looks less closely than an atlas
// in one parameter. Its cascades stop at four times the period.
const Thoroughness on_a_line = {.searches = 3,
                                .searches_ends = false,
                                .most_unstable_roots = 4,
                                .reach = {.longest_change = 0.04,
                                          .fair_effort = ordinary_effort,
                                          .most_effort = 10 * ordinary_effort,
                                          .unstable_effort = 2 * ordinary_effort,
                                          .switching_effort = 4 * ordinary_effort,
                                          .most_doublings = 2,
                                          .leaves_unstable_orbits = false,
                                          .keeps_landmarks = true},
                                .plan = {.spacing = 0.34, .resolution = 0.02},
                                .most_probes = 24,
                                .histories = histories_in_a_plane,
                                .narrowest_window = 0.04};

Options for_a_line(const Problem& plane) {
  return {.init = plane.options.init,
          .box = plane.options.box,
          .switch_branches = true,
          .mesh = plane.options.mesh,
          .threads = 1};
}

double level_of(const Range& range, int cell) {
  return std::lerp(range.low, range.high, (cell + 0.5) / Raster::side);
}

/// A stable orbit of one line as a guess on another, which crosses it at `place`.
Birth turned(Birth cycle, const Problem& line, double place) {
  Node& node = cycle.orbit.node;
  node.u[node.u.size() - 1] = place;
  if (line.forcing)
    node.u[node.u.size() - 2] =
        cycle.orbit.mesh.multiple() * line.forcing->period(line.parameters_at({&place, 1}));
  node.tangent = Vector::Unit(node.u.size(), node.u.size() - 1);
  cycle.orbit.coordinates =
      std::make_shared<Coordinates>(line.model, line.tape.varied, cycle.orbit.coordinates->units);
  return cycle;
}

/// The part of a range within a share of it from a value.
Range range_round(const Range& range, double value, double share) {
  const double reach = share * (range.high - range.low);
  return {range.name, std::max(range.low, value - reach), std::min(range.high, value + reach)};
}

/// Whether a cycle on a line loses its stability close by on both sides of it.
bool is_thin_along(const Problem& plane, const Line& line, const Birth& cycle) {
  const Index across = 1 - line.moving;
  Options options = line.options;
  options.switch_branches = false;
  const Problem crossing(plane, across,
                         range_round(plane.varied[across], line.level, on_a_line.narrowest_window / 2),
                         cycle.parameter(), options);
  Birth start = turned(cycle, crossing, line.level);
  if (!solve_cycle(crossing, start)) return false;
  const OrbitReach briefly{
      .longest_change = 0.3, .most_effort = on_a_line.reach.fair_effort, .unstable_effort = 0};
  const Branch branch = trace_orbits(crossing, start, {}, briefly).curve.branch;
  return std::all_of(branch.ends.begin(), branch.ends.end(),
                     [](End end) { return end == End::unstable || end == End::period_doubling; });
}

void add_lifted(const Problem& plane, std::span<const Landmark> found, Index moving, double level,
                std::vector<Landmark>& landmarks) {
  for (const Landmark& landmark : found) {
    if (landmark.kind != BranchKind::orbits) landmarks.push_back(lifted(plane, landmark, moving, level));
  }
}

}  // namespace

Line::Line(const Problem& plane, const FamilyScale& scale, Index moving, int cell)
    : moving(moving),
      cell(cell),
      level(level_of(plane.varied[1 - moving], cell)),
      options(for_a_line(plane)),
      problem(plane, moving, plane.varied[moving], level, options),
      transect(problem, scale, on_a_line) {
  transect.is_thin = [&plane, this](const Birth& cycle) { return is_thin_along(plane, *this, cycle); };
}

const Interval& interval_at(const std::vector<Interval>& intervals, double place) {
  return *std::partition_point(intervals.begin(), intervals.end() - 1,
                               [&](const Interval& interval) { return interval.high < place; });
}

void Grid::for_each_line(std::size_t busy, const std::function<void(std::size_t)>& work) {
  std::atomic<std::int64_t> total = 0;
  const std::int64_t share = (budget::all + budget::reserve - work_) / 2 /
                             std::max(static_cast<std::int64_t>(busy), std::int64_t{2});
  run_each(lines_.size(), plane_.options.threads, [&](std::size_t k) {
    const std::int64_t before = work_done();
    lines_[k]->transect.deadline = before + share;
    work(k);
    total += work_done() - before;
  });
  work_ += total;
}

void Grid::add_lines(const std::vector<Doubt>& places, bool is_probed) {
  const std::size_t known = lines_.size();
  std::vector<std::vector<double>> probed(known + places.size());
  for (const Doubt& doubt : places) {
    const int cell = Raster::cell_of(doubt.where[1 - doubt.moving]);
    const auto index = static_cast<std::size_t>(
        std::find_if(lines_.begin(), lines_.end(),
                     [&](const auto& line) { return line->moving == doubt.moving && line->cell == cell; }) -
        lines_.begin());
    if (index == lines_.size()) lines_.push_back(std::make_unique<Line>(plane_, scale_, doubt.moving, cell));
    if (is_probed) probed[index].push_back(plane_.in_window(doubt.where)[doubt.moving]);
  }
  for_each_line(places.size(), [&](std::size_t k) {
    if (k >= known) lines_[k]->transect.follow_branches();
  });
  // What the other lines know saves a new one from finding it again by simulation.
  exchange();
  for_each_line(places.size(), [&](std::size_t k) {
    lines_[k]->transect.check(probed[k]);
    lines_[k]->intervals = lines_[k]->transect.intervals();
  });
  exchange();
}

void Grid::add_errands(const Line& giver, const Line& taker, Errands& errands) {
  const FamilyScale& scale = taker.transect.scale;
  const std::vector<Specimen> known = taker.transect.stable_orbits_at(giver.level);
  for (const Specimen& orbit : giver.transect.stable_orbits_at(taker.level)) {
    const Point point = orbit.estimate();
    if (std::any_of(known.begin(), known.end(), [&](const Specimen& other) {
          return other.is_like(point, scale) || orbit.is_like(other.estimate(), scale);
        }))
      continue;
    const std::vector<Landmark>& landmarks = giver.transect.orbits.landmarks;
    for (const Point* neighbour :
         orbit.share < 0.5 ? std::array{orbit.from, orbit.to} : std::array{orbit.to, orbit.from}) {
      const auto found = std::find_if(landmarks.begin(), landmarks.end(), [&](const Landmark& landmark) {
        return landmark.point.parameters == neighbour->parameters;
      });
      if (found == landmarks.end()) continue;
      if (handed_.emplace(&giver, &taker, found - landmarks.begin()).second)
        errands.cycles.push_back(
            turned({Birth::Origin::cycle, found->orbit, found->scale}, taker.problem, giver.level));
      break;
    }
  }
  if (giver.intervals.empty() || taker.intervals.empty()) return;
  const std::vector<SpotCheck>& probes = taker.transect.probes();
  const bool is_probed = std::any_of(probes.begin(), probes.end(),
                                     [&](const SpotCheck& probe) { return probe.place == giver.level; });
  if (!is_probed && !are_alike(interval_at(giver.intervals, taker.level).attractors,
                               interval_at(taker.intervals, giver.level).attractors))
    errands.places.push_back(giver.level);
}

void Grid::exchange() {
  // An orbit reaches every line of the other direction in one round, and the rest in the next.
  constexpr int most_rounds = 3;
  for (int round = 0; round < most_rounds; ++round) {
    std::vector<Errands> errands(lines_.size());
    for (std::size_t k = 0; k < lines_.size(); ++k) {
      for (const std::unique_ptr<Line>& giver : lines_) {
        if (giver->moving != lines_[k]->moving) add_errands(*giver, *lines_[k], errands[k]);
      }
    }
    for_each_line(lines_.size() / 2, [&](std::size_t k) {
      Line& line = *lines_[k];
      if (errands[k].cycles.empty() && errands[k].places.empty()) return;
      for (const Birth& cycle : errands[k].cycles) line.transect.adopt(cycle);
      if (line.intervals.empty()) return;
      line.transect.check(errands[k].places);
      line.intervals = line.transect.intervals();
    });
  }
}

void Grid::learn_from(std::span<const Landmark> side, Line& line) const {
  const Index across = 1 - line.moving;
  for (std::size_t k = 1; k < side.size(); ++k) {
    const Point& from = side[k - 1].point;
    const Point& to = side[k].point;
    const double share =
        (line.level - from.parameters[across]) / (to.parameters[across] - from.parameters[across]);
    if (!(share >= 0 && share < 1)) continue;
    const OrbitGauge gauge(plane_, scale_.states, side[k].kind);
    const auto is_there = [&](const Landmark& known) {
      Point point = known.point;
      point.parameters.insert(point.parameters.begin() + across, line.level);
      return known.kind == side[k].kind && gauge.passage(from, to, point);
    };
    const std::vector<Landmark>& known = line.transect.orbits.landmarks;
    if (std::any_of(known.begin(), known.end(), is_there)) continue;
    const std::optional<Birth> critical =
        crossing_with_line(plane_, side[share < 0.5 ? k - 1 : k], line.problem, line.moving, line.level);
    for (const Birth& cycle : critical ? orbits_beside(line.problem, *critical) : std::vector<Birth>())
      line.transect.adopt(cycle);
  }
}

void Grid::learn_from(const std::vector<std::vector<Landmark>>& stable_sides) {
  for_each_line(lines_.size() / 2, [&](std::size_t k) {
    Line& line = *lines_[k];
    for (; line.curves_seen < stable_sides.size(); ++line.curves_seen)
      learn_from(stable_sides[line.curves_seen], line);
    line.transect.check();
    line.intervals = line.transect.intervals();
  });
  exchange();
}

std::vector<Landmark> Grid::take_landmarks() {
  std::vector<Landmark> landmarks;
  for (const std::unique_ptr<Line>& line : lines_) {
    const std::vector<Landmark>& all = line->transect.orbits.landmarks;
    add_lifted(plane_, std::span(all).subspan(std::exchange(line->landmarks_used, all.size())), line->moving,
               line->level, landmarks);
  }
  return landmarks;
}

void Grid::add_notes(Notes& notes) const {
  Notes failures;
  std::optional<std::string> lost;
  for (const std::unique_ptr<Line>& line : lines_) {
    const std::string level = fmt::format("{} = {:.4g}", plane_.varied[1 - line->moving].name, line->level);
    for (const std::string& failure : line->transect.notes.failures)
      failures.fail(fmt::format("on the line {}: {}", level, failure));
    for (const Curve& curve : line->transect.orbits.curves) {
      for (const std::size_t side : {0, 1}) {
        const End end = curve.branch.ends.at(side);
        if (lost || curve.branch.points.empty() ||
            (end != End::failed && end != End::step_limit && end != End::canard))
          continue;
        const Point& last = side == 0 ? curve.branch.points.front() : curve.branch.points.back();
        if (last.unstable == 0)
          lost = fmt::format("{} = {:.4g}, {}", line->problem.varied[0].name, last.parameters[0], level);
      }
    }
  }
  failures.shorten();
  notes.merge(failures);
  if (lost)
    notes.warn(fmt::format(
        "some stable orbits could be followed only so far, as to {}; beyond that, simulations decide",
        *lost));
}

std::vector<Seed> Grid::equilibria() const {
  std::vector<Seed> seeds;
  for (const std::unique_ptr<Line>& line : lines_) {
    for (const Curve& curve : line->transect.equilibria.curves) {
      // The ends of a branch are often singular.
      if (curve.nodes.size() < 3) continue;
      const Vector& u = curve.nodes[curve.nodes.size() / 2].u;
      Seed& seed = seeds.emplace_back(
          Seed{.u = (Vector(u.size() + 1) << u, u.tail(1)).finished(), .line = line->moving});
      seed.u[plane_.states() + 1 - line->moving] = line->level;
    }
  }
  return seeds;
}

std::vector<Landmark> landmarks_round(const Problem& plane, const FamilyScale& scale,
                                      const SpecialPoint& junction) {
  // Of the window. Its orbits are large enough to have accurate multipliers.
  constexpr double radius = 0.0219;
  Thoroughness brief = on_a_line;
  brief.searches = 2;
  brief.reach.longest_change = 0.2;
  brief.reach.most_doublings = 0;
  brief.reach.most_effort = brief.reach.unstable_effort.value_or(0);
  const Options options = for_a_line(plane);
  std::vector<Landmark> landmarks;
  for (const Index moving : {0, 1}) {
    const Range range = range_round(plane.varied[moving], junction.point.parameters[moving], radius);
    const Range across = range_round(plane.varied[1 - moving], junction.point.parameters[1 - moving], radius);
    // The square may be cut by an edge of the window, on which the model may be degenerate.
    for (const double share : {accuracy::visible, 1 - accuracy::visible}) {
      const double level = std::lerp(across.low, across.high, share);
      const Problem side(plane, moving, range, level, options);
      Transect transect(side, scale, brief);
      transect.follow_branches();
      add_lifted(plane, transect.orbits.landmarks, moving, level, landmarks);
    }
  }
  return landmarks;
}

}  // namespace hopfline::detail
