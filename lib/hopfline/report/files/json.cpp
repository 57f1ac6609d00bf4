#include "hopfline/report/files/json.hpp"

#include "hopfline/report/words/outcomes.hpp"
#include "hopfline/report/words/proof_words.hpp"
#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline {
namespace detail {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;

/// An object with room for its keys: an ordered one copies its members each time that it grows.
Json object(std::size_t keys) {
  Json json = Json::object();
  json.get_ref<Json::object_t&>().reserve(keys);
  return json;
}

Json pair(std::complex<double> z) { return std::array{z.real(), z.imag()}; }

template <class Items, class Convert>
Json list(const Items& items, const Convert& convert) {
  Json json = Json::array();
  json.get_ref<Json::array_t&>().reserve(items.size());
  for (const auto& item : items) json.push_back(convert(item));
  return json;
}

Json named(const std::vector<NamedValue>& values) {
  Json json = object(values.size());
  // Not through the key, whose search is linear.
  for (const auto& [name, value] : values) json.get_ref<Json::object_t&>().emplace_back(name, value);
  return json;
}

Json ranges(const std::vector<Range>& ranges) {
  Json json = object(ranges.size());
  for (const Range& range : ranges)
    json.get_ref<Json::object_t&>().emplace_back(range.name, std::array{range.low, range.high});
  return json;
}

Json header(const Summary& summary, std::string_view command) {
  Json json = object(16);
  json["format"] = format_version;
  json["command"] = command;
  json["states"] = summary.states;
  json["parameters"] = named(summary.parameters);
  json["warnings"] = summary.warnings;
  json["complete"] = summary.complete;
  return json;
}

void add_forcing(const std::optional<ForcingPeriod>& forcing, Json& json) {
  if (forcing) json["forcing"] = {{"period", forcing->value}, {"formula", forcing->formula}};
}

Json parameters(const Diagram& diagram, const double* values) {
  Json json = object(diagram.varied.size());
  for (std::size_t k = 0; k < diagram.varied.size(); ++k) json[diagram.varied[k].name] = values[k];
  return json;
}

void add_point(const Diagram& diagram, const Point& point, bool with_states, Json& json) {
  json["parameters"] = parameters(diagram, point.parameters.data());
  json["unstable"] = point.unstable;
  if (!point.state.empty() && with_states) json["state"] = point.state;
  if (!point.state.empty() && !with_states) {
    const auto [low, high] = std::minmax_element(point.state.begin(), point.state.end());
    json["state_range"] = std::array{*low, *high};
  }
  if (point.omega) json["omega"] = *point.omega;
  if (point.l1) json["l1"] = *point.l1;
  if (!point.orbit) return;
  json["period"] = point.orbit->period;
  json["min"] = point.orbit->min;
  json["max"] = point.orbit->max;
  json["multipliers"] = list(point.orbit->multipliers, pair);
  json["leading_multiplier"] = point.orbit->leading_multiplier;
  json["error"] = point.orbit->error;
  if (point.orbit->multiple > 0) json["multiple"] = point.orbit->multiple;
}

Json bounds(const Enclosure& enclosure) { return Json::array({enclosure.low, enclosure.high}); }

Json proof_json(const Proof& proof, const std::vector<Range>& varied) {
  Json json = object(8);
  json["parameters"] = object(varied.size());
  for (std::size_t k = 0; k < varied.size(); ++k)
    json["parameters"][varied[k].name] = bounds(proof.parameters[k]);
  json["state"] = list(proof.state, bounds);
  if (const std::optional<HopfEnclosures>& hopf = proof.hopf) {
    json["omega"] = bounds(hopf->omega);
    json["l1"] = bounds(hopf->l1);
    json["mu2"] = bounds(hopf->mu2);
    json["beta2"] = bounds(hopf->beta2);
    json["T2"] = bounds(hopf->t2);
  }
  return json;
}

template <class Outcome>
void add_proved(const Outcome& result, Json& json) {
  if (result.proved) json["proved"] = *result.proved;
  if (result.proved.value_or(false)) json["statement"] = statement_of(result);
}

Json special_point(const Diagram& diagram, const SpecialPoint& special, const std::string& label) {
  Json json = object(24);
  json["type"] = key_of(special.type);
  json["label"] = label;
  json["branch"] = special.branch;
  if (special.type == SpecialType::mark) json["on"] = key_of(diagram.branches[special.branch].kind);
  add_point(diagram, special.point, true, json);
  if (special.type != SpecialType::mark) json["multiplicity"] = special.multiplicity;
  if (const std::optional<HopfCoefficients>& hopf = special.hopf) {
    json["dlambda"] = pair(hopf->dlambda);
    json["c1"] = pair(hopf->c1);
    json["l1"] = hopf->l1;
    json["mu2"] = hopf->mu2;
    json["beta2"] = hopf->beta2;
    json["T2"] = hopf->t2;
    json["g20"] = pair(hopf->g20);
    json["g11"] = pair(hopf->g11);
    json["g02"] = pair(hopf->g02);
    json["g21"] = pair(hopf->g21);
  }
  if (special.criticality) json["criticality"] = key_of(*special.criticality);
  if (special.type == SpecialType::hopf) json["meaning"] = hopf_sentence(special, diagram.varied[0].name);
  if (!special.classification.empty()) json["classification"] = special.classification;
  for (const auto& [name, value, is_real] : special.coefficients)
    json[name] = is_real ? Json(value.real()) : pair(value);
  if (special.proof) json["proof"] = proof_json(*special.proof, diagram.varied);
  return json;
}

Json region_of(const Diagram& diagram, const Region& region) {
  Json json{{"unstable", region.unstable},
            {"stable", region.is_stable()},
            {"inside", parameters(diagram, region.inside.data())},
            {"area", region.area}};
  if (diagram.varied.size() == 1) {
    json["interval"] = region.interval;
  } else {
    json["outline"] = region.outline;
  }
  if (diagram.command != "atlas") return json;
  json["outcome"] = outcome_of(diagram, region);
  json["attractors"] = list(region.attractors, [](const Attractor& attractor) {
    Json item{{"kind", key_of(attractor.kind)},
              {"present", attractor.present},
              {"evidence", key_of(attractor.evidence)}};
    if (attractor.multiple > 0) item["multiple"] = attractor.multiple;
    if (!attractor.running.empty()) item["running"] = attractor.running;
    if (!attractor.turns.empty()) item["turns"] = attractor.turns;
    return item;
  });
  return json;
}

Json document(const Diagram& diagram, std::size_t most_states) {
  Json json = header(diagram, diagram.command);
  json["varied"] = ranges(diagram.varied);
  add_forcing(diagram.forcing, json);
  add_proved(diagram, json);
  json["convention"] = {{"first_component_one", diagram.convention.first_component_one},
                        {"time_in_delays", diagram.convention.time_in_delays}};
  json["branches"] = list(diagram.branches, [&](const Branch& branch) {
    Json entry = object(3);
    entry["kind"] = key_of(branch.kind);
    entry["ends"] = std::array{key_of(branch.ends[0]), key_of(branch.ends[1])};
    entry["points"] = list(branch.points, [&](const Point& point) {
      Json item = object(point.orbit ? 9 : 5);
      add_point(diagram, point, diagram.states.size() <= most_states, item);
      return item;
    });
    return entry;
  });
  const std::vector<std::string> labels = labels_of(diagram);
  json["special"] = list(diagram.special, [&](const SpecialPoint& special) {
    return special_point(diagram, special, labels[&special - diagram.special.data()]);
  });
  if (diagram.varied.size() == 1) {
    json["stable"] = list(diagram.stable, [](const StableInterval& interval) {
      return Json{{"branch", interval.branch}, {"interval", {interval.low, interval.high}}};
    });
  }
  if (diagram.varied.size() == 2 || diagram.command == "atlas")
    json["regions"] = list(diagram.regions, [&](const Region& region) { return region_of(diagram, region); });
  if (diagram.command == "atlas") json["box"] = ranges(diagram.box);
  return json;
}

Json document(const RootsResult& result, std::size_t /*most_states*/) {
  Json json = header(result, "roots");
  add_proved(result, json);
  if (result.proof) json["proof"] = proof_json(*result.proof, {});
  if (result.proof && result.proof->unique_within) json["unique_within"] = *result.proof->unique_within;
  json["roots"] = list(result.roots, [](const Root& root) {
    return Json{{"value", pair(root.value)}, {"multiplicity", root.multiplicity}};
  });
  if (result.state.empty()) return json;
  json["state"] = result.state;
  json["unstable"] = result.unstable;
  json["right_of"] = result.right_of;
  json["delays"] = list(result.delays, [](const NamedValue& delay) {
    return Json{{"name", delay.name}, {"value", delay.value}};
  });
  if (!result.characteristic.empty()) {
    json["characteristic"] = list(result.characteristic, [](const CharacteristicTerm& term) {
      return Json{
          {"coefficient", term.coefficient}, {"power", term.power}, {"delay_counts", term.delay_counts}};
    });
  }
  if (result.crossings) {
    json["crossings"] = list(*result.crossings, [](const DelayCrossing& crossing) {
      return Json{{"omega", crossing.omega},
                  {"first_delay", crossing.first_delay},
                  {"transversality", crossing.transversality}};
    });
  }
  return json;
}

Json document(const EquilibriaResult& result, std::size_t /*most_states*/) {
  Json json = header(result, "equilibria");
  json["box"] = ranges(result.box);
  json["equilibria"] = list(result.equilibria, [](const Equilibrium& equilibrium) {
    Json item = {{"state", equilibrium.state}, {"unstable", equilibrium.unstable}};
    if (equilibrium.rightmost) item["rightmost"] = pair(*equilibrium.rightmost);
    return item;
  });
  return json;
}

Json document(const Trajectory& trajectory, std::size_t most_states) {
  Json json = header(trajectory, "simulate");
  json["time"] = trajectory.final_time;
  json["final"] = trajectory.final_state;
  json["steps"] = trajectory.steps;
  if (trajectory.states.size() > most_states) return json;
  json["columns"] = trajectory.columns;
  json["times"] = trajectory.times;
  json["values"] = list(trajectory.times, [&](const double& time) {
    const double* const row =
        &trajectory.values[(&time - trajectory.times.data()) * trajectory.columns.size()];
    return std::vector<double>(row, row + trajectory.columns.size());
  });
  return json;
}

Json document(const SweepResult& result, std::size_t /*most_states*/) {
  Json json = header(result, "sweep");
  json["varied"] = ranges({result.varied});
  add_forcing(result.forcing, json);
  json["sweep"] = list(result.points, [&](const SweepPoint& point) {
    Json item{{"parameters", named({{result.varied.name, point.parameter}})},
              {"duration", point.duration},
              {"maxima", point.maxima},
              {"minima", point.minima},
              {"lyapunov", point.lyapunov},
              {"settled", point.settled},
              {"behaviour", key_of(point.behaviour)},
              {"is_unstable", point.is_unstable}};
    if (point.period) item["period"] = *point.period;
    if (point.multiple > 0) item["multiple"] = point.multiple;
    if (result.forcing) item["stroboscopic"] = point.stroboscopic;
    if (!point.running.empty()) item["running"] = point.running;
    if (!point.turns.empty()) item["turns"] = point.turns;
    return item;
  });
  return json;
}

Json computed_value(const Claim& claim) {
  if (claim.values.empty()) return claim.computed;
  Json values =
      list(claim.values, [&](std::complex<double> z) { return claim.is_complex ? pair(z) : Json(z.real()); });
  return claim.values.size() == 1 ? values[0] : values;
}

Json document(const Validation& validation, std::size_t /*most_states*/) {
  Json json = header(validation, "validate");
  json["papers"] = list(validation.papers, [](const Paper& paper) {
    return Json{{"citation", paper.citation}, {"model", paper.model}};
  });
  json["claims"] = Json::array();
  json["unprinted"] = Json::array();
  for (std::size_t paper = 0; paper < validation.papers.size(); ++paper) {
    for (const Claim& claim : validation.papers[paper].claims) {
      Json item = {{"paper", paper},
                   {"source", claim.source},
                   {"quantity", claim.quantity},
                   {"computed", computed_value(claim)},
                   {"holds", claim.holds}};
      if (claim.verdict) {
        item["printed"] = claim.printed;
        item["verdict"] = key_of(*claim.verdict);
      }
      if (claim.proved) item["proved"] = *claim.proved;
      if (claim.gap) item["gap"] = *claim.gap;
      if (claim.recorded) item["recorded"] = key_of(*claim.recorded);
      if (!claim.explanation.empty()) item["explanation"] = claim.explanation;
      json[claim.verdict ? "claims" : "unprinted"].push_back(std::move(item));
    }
  }
  return json;
}

}  // namespace

Json json_document(const Result& result, std::size_t most_states) {
  return std::visit([&](const auto& value) { return document(value, most_states); }, result);
}

}  // namespace detail

std::string to_json(const Result& result) {
  const detail::Json json = detail::json_document(result, detail::many_states);
  // A file's name need not be UTF-8.
  return json.dump(-1, ' ', false, detail::Json::error_handler_t::replace) + "\n";
}

}  // namespace hopfline
