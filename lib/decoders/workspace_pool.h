// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/check.h"

#include <memory>
#include <mutex>
#include <vector>

namespace gr::jscc {

//! Refuses a decoder that would need too much memory. Call it before allocating.
inline void check_workspace(const std::string& option, size_t value, size_t bytes)
{
    if (bytes > max_workspace_bytes)
        refuse(option, value, "smaller for this code: the decoder would need ", (bytes >> 20) + 1,
               " MiB, and the limit is ", max_workspace_bytes >> 20);
}

//! Gives each concurrent caller a workspace of its own. No lock is held while one is in use.
template <typename Workspace>
class workspace_pool
{
public:
    //! Calls \p use with an idle workspace, or with a new one from \p make.
    template <typename Make, typename Use>
    void borrow(const Make& make, const Use& use) const
    {
        std::unique_ptr<Workspace> workspace;
        if (const std::lock_guard lock(d_mutex); !d_idle.empty()) {
            workspace = std::move(d_idle.back());
            d_idle.pop_back();
        }
        if (!workspace)
            workspace = make();
        use(*workspace);
        const std::lock_guard lock(d_mutex);
        d_idle.push_back(std::move(workspace));
    }

private:
    mutable std::mutex d_mutex;
    mutable std::vector<std::unique_ptr<Workspace>> d_idle;
};

} // namespace gr::jscc
