#include "hopfline/atlas/region_checks.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/runtime/parallel.hpp"

namespace hopfline::detail {
namespace {

// Of the window. In a smaller region every run is near a bifurcation.
constexpr double least_checked_area = 20 * accuracy::resolution;

bool holds(const Region& region, PlanePoint point) {
  bool is_inside = false;
  for (const std::vector<PlanePoint>& loop : region.outline) {
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const PlanePoint& a = loop[k];
      const PlanePoint& b = loop[(k + 1) % loop.size()];
      if ((a[1] > point[1]) != (b[1] > point[1]) &&
          point[0] < std::lerp(a[0], b[0], (point[1] - a[1]) / (b[1] - a[1])))
        is_inside = !is_inside;
    }
  }
  return is_inside;
}

/// Irregular motion takes in the narrow windows of cycles within it.
bool lists(const Attractors& attractors, const Attractor& seen) {
  return std::any_of(attractors.begin(), attractors.end(), [&](const Attractor& known) {
    if (known.evidence == Evidence::too_slow) return seen.kind != AttractorKind::equilibrium;
    return known.present == seen.present &&
           ((known.kind == seen.kind && known.multiple == seen.multiple && known.running == seen.running &&
             known.turns == seen.turns) ||
            (known.kind == AttractorKind::irregular && seen.kind == AttractorKind::orbit));
  });
}

PlanePoint place_on(const Line& line, double value) {
  return line.moving == 0 ? PlanePoint{value, line.level} : PlanePoint{line.level, value};
}

}  // namespace

std::string describe_place(const Problem& plane, PlanePoint where) {
  const PlanePoint values = plane.in_window(where);
  const auto digits = [&](Index k) {
    return 3 + static_cast<int>(std::log10(std::max(1.0, std::abs(values[k]) / plane.width(k))));
  };
  return fmt::format("{} = {:.{}g}, {} = {:.{}g}", plane.varied[0].name, values[0], digits(0),
                     plane.varied[1].name, values[1], digits(1));
}

RegionChecks::RegionChecks(const Problem& plane, const FamilyScale& scale, const Grid& grid)
    : plane_(plane),
      scale_(scale),
      grid_(grid),
      histories_(trial_histories(plane, scale, histories_in_a_plane)) {}

std::vector<RegionChecks::Visit> RegionChecks::all_visits() const {
  std::vector<Visit> visits = visits_;
  for (const std::unique_ptr<Line>& line : grid_.lines()) {
    for (const SpotCheck& probe : line->transect.probes())
      visits.push_back({place_on(*line, probe.place), {}, probe.has_escape});
  }
  return visits;
}

std::vector<Doubt> RegionChecks::simulate(const std::vector<Region>& regions) {
  const std::vector<Visit> earlier = all_visits();
  std::vector<const Region*> due;
  for (const Region& region : regions) {
    if (region.area >= least_checked_area && plane_.has_valid_delays(region.inside) &&
        std::none_of(earlier.begin(), earlier.end(), [&](const Visit& visit) {
          return (!region.attractors.empty() || visit.has_escape) && holds(region, visit.place);
        }))
      due.push_back(&region);
  }
  std::vector<Visit> visits(due.size());
  run_each(due.size(), plane_.options.threads, [&](std::size_t k) {
    visits[k].place = due[k]->inside;
    for (const Sighting& sighting :
         simulate_at(plane_, scale_, due[k]->inside, histories_, !due[k]->attractors.empty())) {
      visits[k].has_escape = visits[k].has_escape || sighting.fate == Sighting::Fate::escapes;
      if (sighting.fate == Sighting::Fate::attracted ||
          (sighting.fate != Sighting::Fate::escapes && due[k]->attractors.empty()))
        visits[k].seen.push_back(sighting.attractor);
    }
  });
  std::vector<Doubt> surprises;
  for (std::size_t k = 0; k < due.size(); ++k) {
    const auto is_listed = [&](const Attractor& seen) { return lists(due[k]->attractors, seen); };
    if (!std::all_of(visits[k].seen.begin(), visits[k].seen.end(), is_listed)) {
      surprises.push_back({plane_.fractions(visits[k].place), 0});
    }
    visits_.push_back(std::move(visits[k]));
  }
  return surprises;
}

/// The equilibria of the regions come from another survey than the lines, and of two lines that cross, the
/// map has taken the first.
void RegionChecks::compare_lines(const std::vector<Region>& regions, Notes& notes) const {
  constexpr double margin = 2 * accuracy::visible;  // The spacing of that survey.
  for (const std::unique_ptr<Line>& line : grid_.lines()) {
    for (const Interval& interval : line->intervals) {
      if (interval.width() < 3 * margin * plane_.width(line->moving)) continue;
      const PlanePoint middle = plane_.fractions(place_on(*line, interval.at(0.5)));
      const auto agrees = [&](const Region& region) {
        const auto is_listed = [&](const Attractor& seen) {
          return seen.evidence != Evidence::solved || lists(region.attractors, seen);
        };
        if (!std::all_of(interval.attractors.begin(), interval.attractors.end(), is_listed)) return false;
        constexpr std::array<PlanePoint, 5> offsets = {
            {{0, 0}, {margin, 0}, {-margin, 0}, {0, margin}, {0, -margin}}};
        return std::any_of(offsets.begin(), offsets.end(), [&](PlanePoint offset) {
          const auto moved = [&](std::size_t k) {
            return std::clamp(middle[k] + offset[k], accuracy::resolution, 1 - accuracy::resolution);
          };
          return holds(region, plane_.in_window({moved(0), moved(1)}));
        });
      };
      if (std::none_of(regions.begin(), regions.end(), agrees))
        return notes.fail(fmt::format("the region at {} lacks an attractor that was found there",
                                      describe_place(plane_, middle)));
    }
  }
}

bool RegionChecks::is_on_a_line(PlanePoint place) const {
  return std::any_of(grid_.lines().begin(), grid_.lines().end(), [&](const std::unique_ptr<Line>& line) {
    const std::vector<SpotCheck>& probes = line->transect.probes();
    return std::any_of(probes.begin(), probes.end(), [&](const SpotCheck& probe) {
      return plane_.distance(Eigen::Vector2d(place_on(*line, probe.place).data()),
                             Eigen::Vector2d(place.data())) < accuracy::same_point;
    });
  });
}

void RegionChecks::add_unlisted(const Visit& visit, Region& region, Notes& notes) const {
  const std::string where = describe_place(plane_, plane_.fractions(visit.place));
  for (Attractor seen : visit.seen) {
    // A line makes the same runs, and can tell what they end on.
    if (lists(region.attractors, seen) ||
        (seen.evidence != Evidence::solved && !region.attractors.empty() && is_on_a_line(visit.place)))
      continue;
    if (seen.kind == AttractorKind::irregular) {
      notes.warn(fmt::format(
          "the irregular motion at {} is listed for its whole region, though its extent is not known",
          where));
    } else if (seen.evidence != Evidence::too_slow) {
      notes.fail(fmt::format(
          "a simulation at {} ends on an attractor that was not followed; it is listed for its whole region",
          where));
    }
    seen.evidence = std::max(seen.evidence, Evidence::simulated);
    region.attractors.push_back(seen);
    sort_attractors(region.attractors);
  }
}

void RegionChecks::conclude(std::vector<Region>& regions, Notes& notes) const {
  compare_lines(regions, notes);
  const std::vector<Visit> visits = all_visits();
  Notes found;
  for (Region& region : regions) {
    bool is_explained = region.area < least_checked_area;
    for (const Visit& visit : visits) {
      if (!holds(region, visit.place)) continue;
      is_explained = is_explained || visit.has_escape;
      add_unlisted(visit, region, found);
    }
    if (region.attractors.empty() && !is_explained && plane_.has_valid_delays(region.inside))
      found.fail(no_attractor_note(describe_place(plane_, plane_.fractions(region.inside))));
  }
  found.shorten();
  notes.merge(found);
  note_unsolved(
      regions, [&](const Region& region) { return describe_place(plane_, plane_.fractions(region.inside)); },
      notes);
  const auto escape = std::find_if(visits.begin(), visits.end(), [&](const Visit& visit) {
    return visit.has_escape && plane_.has_valid_delays(visit.place);
  });
  if (escape != visits.end())
    notes.warn(escape_note(describe_place(plane_, plane_.fractions(escape->place))));
}

}  // namespace hopfline::detail
