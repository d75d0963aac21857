// SPDX-License-Identifier: GPL-3.0-or-later
// Polar transforms with a general binary kernel.
#pragma once

#include "polar/density.h"
#include "polar/transform.h"

#include <array>
#include <optional>

namespace gr::jscc {

/*!
 * An l × l kernel F in standard form: lower triangular, with ones on its diagonal.
 *
 * Up to l = 4, the channel of each of its inputs is a few of the two steps of the 2 × 2 kernel,
 * because every binary matroid on five elements is series-parallel. So construction and decoding
 * are exact, with no sum over input patterns.
 */
class kernel
{
public:
    static constexpr size_t max_size = 4;
    //! A number for each row, with column j in bit j.
    using matrix = std::vector<unsigned>;

    /*!
     * Permutes columns, and adds rows to those above them. Neither changes how a kernel polarises.
     * Empty for a singular matrix. The identity means that it does not polarise.
     */
    static std::optional<matrix> standard_form(matrix rows);

    explicit kernel(matrix standard);

    size_t size() const { return d_rows.size(); }
    bool at(size_t row, size_t column) const { return d_rows[row] >> column & 1; }

    //! x = u·F^⊗n in place, and its inverse. The length is a power of size().
    void transform(uint8_t* bits, size_t length) const { apply(d_rows, bits, length); }
    void invert(uint8_t* bits, size_t length) const { apply(d_inverse, bits, length); }

    //! The channel of input \p row from those of the outputs, if the inputs before it are 0.
    template <typename Channel, typename Worse, typename Better>
    Channel combine(size_t row,
                    std::array<Channel, max_size> outputs,
                    const Worse& worse,
                    const Better& better) const
    {
        for (const auto& [twice, into, from] : d_recipes[row].merges)
            outputs[into] =
                twice ? better(outputs[into], outputs[from]) : worse(outputs[into], outputs[from]);
        return outputs[d_recipes[row].result];
    }

    //! As density_evolution(), for this kernel.
    std::vector<bit_channel> evolve(const std::vector<channel_run<density>>& inputs,
                                    const std::function<void(size_t)>& progress) const;

private:
    struct merge {
        bool twice; //!< the two outputs are one bit seen twice; otherwise only their XOR matters
        size_t into, from;
    };
    struct recipe {
        std::vector<merge> merges;
        size_t result;
    };

    recipe find_recipe(size_t row) const;
    static void apply(const matrix& rows, uint8_t* bits, size_t length);

    matrix d_rows, d_inverse;
    std::vector<recipe> d_recipes;
};

} // namespace gr::jscc
