#include "archive.hpp"

#include <nlohmann/json.hpp>

namespace nlohmann {

template <>
struct adl_serializer<std::complex<double>> {
  static void to_json(json& json, std::complex<double> z) { json = std::array{z.real(), z.imag()}; }
  static void from_json(const json& json, std::complex<double>& z) { z = {json.at(0), json.at(1)}; }
};

template <class Value>
struct adl_serializer<std::optional<Value>> {
  static void to_json(json& json, const std::optional<Value>& value) {
    if (value) json = *value;
  }
  static void from_json(const json& json, std::optional<Value>& value) {
    value = json.is_null() ? std::nullopt : std::optional(json.get<Value>());
  }
};

}  // namespace nlohmann

namespace hopfline {

// A member that an archive lacks keeps its default. One that is added to a result must be added here.
#define MEMBERS NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT
#define SUMMARY states, parameters, warnings, complete
MEMBERS(NamedValue, name, value)
MEMBERS(Range, name, low, high)
MEMBERS(Convention, first_component_one, time_in_delays)
MEMBERS(Enclosure, low, high)
MEMBERS(HopfEnclosures, omega, l1, mu2, beta2, t2)
MEMBERS(Proof, parameters, state, hopf, unique_within)
MEMBERS(Root, value, multiplicity)
MEMBERS(CharacteristicTerm, coefficient, power, delay_counts)
MEMBERS(DelayCrossing, omega, first_delay, transversality)
MEMBERS(RootsResult, SUMMARY, state, unstable, right_of, roots, delays, characteristic, crossings, proved,
        proof)
MEMBERS(Equilibrium, state, unstable, rightmost)
MEMBERS(EquilibriaResult, SUMMARY, box, equilibria)
MEMBERS(Orbit, period, min, max, multipliers, leading_multiplier, error, times, profile, multiple)
MEMBERS(Point, parameters, state, unstable, omega, l1, orbit)
MEMBERS(Branch, kind, ends, points)
MEMBERS(HopfCoefficients, dlambda, c1, l1, mu2, beta2, t2, g20, g11, g02, g21, period_slope)
MEMBERS(Coefficient, name, value, is_real)
MEMBERS(SpecialPoint, type, branch, point, multiplicity, criticality, hopf, classification, coefficients,
        proof)
MEMBERS(StableInterval, branch, low, high)
MEMBERS(Attractor, kind, present, evidence, multiple, running, turns)
MEMBERS(Region, unstable, inside, area, outline, attractors, interval)
MEMBERS(ForcingPeriod, formula, value)
MEMBERS(Diagram, SUMMARY, command, varied, convention, branches, special, stable, regions, box, forcing,
        proved)
MEMBERS(Trajectory, SUMMARY, columns, times, values, longest_delay, final_time, final_state, steps,
        most_steps_stored, extremes, closing_times, closing_values)
MEMBERS(SweepPoint, parameter, duration, maxima, minima, lyapunov, settled, behaviour, is_unstable, period,
        multiple, stroboscopic, running, turns)
MEMBERS(SweepResult, SUMMARY, varied, points, forcing)
MEMBERS(Claim, source, quantity, printed, computed, values, is_complex, gap, verdict, recorded, explanation,
        holds, proved)
MEMBERS(Paper, citation, model, claims)
MEMBERS(Validation, SUMMARY, papers)
#undef SUMMARY
#undef MEMBERS

namespace python {
namespace {

template <std::size_t index = 0>
Result alternative(std::size_t kind, const nlohmann::json& members) {
  if constexpr (index + 1 < std::variant_size_v<Result>) {
    if (kind != index) return alternative<index + 1>(kind, members);
  }
  return members.get<std::variant_alternative_t<index, Result>>();
}

}  // namespace

// CBOR keeps infinities and NaN, which JSON does not.
std::string archive(const Result& result) {
  nlohmann::json json = {{"kind", result.index()}};
  std::visit([&](const auto& value) { json["members"] = value; }, result);
  std::string bytes;
  nlohmann::json::to_cbor(json, bytes);
  return bytes;
}

Result restore(const std::string& bytes) {
  const nlohmann::json json = nlohmann::json::from_cbor(bytes);
  return alternative(json.at("kind"), json.at("members"));
}

}  // namespace python
}  // namespace hopfline
