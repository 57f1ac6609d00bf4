#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "hopfline/claims.hpp"
#include "hopfline/text/source_text.hpp"

namespace hopfline::detail {

/// Those from `critical_value` on belong to a special point of a branch, and those from `omega` on to a Hopf
/// point.
enum class Quantity {
  equilibrium,
  roots,
  stability,
  oscillation,
  critical_value,
  critical_state,
  omega,
  omega_squared,
  transversality,
  c1,
  l1,
  mu2,
  beta2,
  t2,
  g20,
  g11,
  g02,
  g21,
  criticality,
};

/// One `[[claim]]`, checked but not computed.
struct ClaimRequest {
  Place place;
  std::string source;
  Quantity quantity = Quantity::equilibrium;
  Options options;
  Range varied;
  SpecialType point = SpecialType::hopf;
  std::size_t index = 1;
  std::string printed;
  std::string reference;
  std::optional<Agreement> verdict;
  std::string explanation;
};

struct ClaimsFile {
  Messages messages;
  std::string citation;
  std::filesystem::path model_path;
  Model model;
  std::vector<ClaimRequest> claims;
};

/// Throws InputError, with the line.
ClaimsFile read_claims(const std::filesystem::path& path);

/// As a claims file spells them, in the order of `Quantity`.
std::vector<std::string> quantity_names();

/// The words that a quantity can have as its value; none if it is numeric.
std::vector<std::string> words_for(Quantity quantity);

}  // namespace hopfline::detail
