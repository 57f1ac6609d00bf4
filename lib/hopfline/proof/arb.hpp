#pragma once

// Debian 12 has Arb as a library of its own. From version 3 on it is part of FLINT.
#if __has_include(<flint/acb_mat.h>)
#include <flint/acb_hypgeom.h>
#include <flint/acb_mat.h>
#include <flint/acb_poly.h>
#include <flint/fmpz.h>
#else
#include <acb_hypgeom.h>
#include <acb_mat.h>
#include <acb_poly.h>
#endif

namespace hopfline::detail::proof {

// clang-format off
#define HOPFLINE_ARB_FUNCTIONS(X) \
  X(acb_clear) X(acb_set) X(acb_set_d_d) X(acb_get_mid) X(acb_neg) X(acb_conj) \
  X(acb_add) X(acb_sub) X(acb_mul) X(acb_addmul) X(acb_dot) X(acb_div) X(acb_sqrt) X(acb_const_pi) X(acb_arg) \
  X(acb_contains_zero) X(acb_is_finite) X(acb_get_mag) X(acb_get_mag_lower) \
  X(arb_set) X(arb_lt) X(arb_add_error) X(arb_get_lbound_arf) X(arb_get_ubound_arf) \
  X(arf_set_mag) X(arf_get_d) X(arf_get_fmpz) X(fmpz_get_str) X(fmpz_clear) X(flint_free) X(flint_cleanup) \
  X(_acb_poly_exp_series) X(_acb_poly_log_series) X(_acb_poly_sin_series) X(_acb_poly_cos_series) \
  X(_acb_poly_atan_series) X(_acb_hypgeom_erf_series) \
  X(acb_mat_init) X(acb_mat_clear) X(acb_mat_det) X(acb_mat_solve_lu) X(acb_mat_approx_inv)
// clang-format on

/// All that the proofs use of Arb. It is loaded on first use, since linking it would slow every start.
struct Arb {
// NOLINTNEXTLINE(bugprone-macro-parentheses): the second is the name of a member.
#define HOPFLINE_DECLARE(name) decltype(&::name) name;
  HOPFLINE_ARB_FUNCTIONS(HOPFLINE_DECLARE)
#undef HOPFLINE_DECLARE
};

/// Throws Unproved if the library is missing.
const Arb& arb();

}  // namespace hopfline::detail::proof
