#pragma once

#include <complex>
#include <string>
#include <string_view>
#include <vector>

#include "hopfline/claims.hpp"
#include "hopfline/results.hpp"

// How values and kinds are spelled in every format.
namespace hopfline::detail {

std::string_view key_of(BranchKind kind);
std::string_view key_of(End end);
std::string_view key_of(Evidence evidence);
std::string_view key_of(AttractorKind kind);
std::string_view key_of(Behaviour behaviour);
std::string_view title_of(Behaviour behaviour);
std::string_view key_of(SpecialType type);
std::string_view key_of(Criticality criticality);
std::string_view key_of(Agreement agreement);

std::string_view title_of(SpecialType type);
std::string_view title_of(BranchKind kind);

/// "H1", "H2", "BP1", ... for each special point, as in tables and figures.
std::vector<std::string> labels_of(const Diagram& diagram);

std::string number(double value, int digits = 7);
std::string number(std::complex<double> value, int digits = 7);
std::string percentage(double share);
std::string counted(std::size_t count, std::string_view noun);
/// "x", "x and y", "x, y and z".
std::string in_a_series(const std::vector<std::string>& items);

/// " by 2 turns in 3 periods" under forcing, and otherwise " backwards" or nothing.
std::string manner_of_rotation(const std::vector<int>& turns, int multiple);

/// A name as it is typeset: "tau_1" and "tau1" have the base "τ" and the subscript "1".
struct Typeset {
  std::string base;
  std::string subscript;
};
Typeset typeset(std::string_view name);

std::string describe(const Convention& convention);
/// A whole sentence.
std::string describe(const ForcingPeriod& forcing);

/// Of the piece of a Hopf curve between two neighbours.
Criticality criticality_between(const Point& a, const Point& b);

/// The side on which the orbits of a Hopf point lie, their stability and the trend of their period.
std::string hopf_sentence(const SpecialPoint& hopf, const std::string& parameter);

/// Results of models with more states than this show only some of them.
inline constexpr std::size_t many_states = 50;

}  // namespace hopfline::detail
