#include "analysis/r0/strains.hpp"

#include <algorithm>

namespace episteer::analysis {

std::vector<Indices> find_strains(const Linearisation& matrices) {
  std::vector<Indices> blocks = irreducible_blocks(matrices.f - matrices.v);
  std::erase_if(blocks, [&](const Indices& block) {
    return linalg::max_abs(submatrix(matrices.f, block, block).values()) == 0;
  });
  return blocks;
}

double strain_r0(const Linearisation& matrices, const Indices& strain) {
  Linearisation own{submatrix(matrices.f, strain, strain), submatrix(matrices.v, strain, strain)};
  for (std::size_t k = 0; k < strain.size(); ++k) {
    if (std::ranges::binary_search(matrices.entries, strain[k])) own.entries.push_back(k);
  }
  return spectral_radius(own);
}

}  // namespace episteer::analysis
