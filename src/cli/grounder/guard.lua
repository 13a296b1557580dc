-- Runs inside the grounder, before and after the user's scripts. See `scripts.rs`.

local function keep_prints_out_of_the_program()
    local stderr, execute, open, popen = io.stderr, os.execute, io.open, io.popen
    io.stdout = stderr
    io.output(stderr)
    function print(...)
        local words = table.pack(...)
        for index = 1, words.n do
            words[index] = tostring(words[index])
        end
        stderr:write(table.concat(words, "\t"), "\n")
    end
    local is_windows = package.config:sub(1, 1) == "\\"
    local function redirected(command)
        return is_windows and "(" .. command .. ") 1>&2" or "exec >&2; " .. command
    end
    function os.execute(command)
        return execute(command and redirected(command))
    end
    function io.popen(command, mode)
        return popen(mode == "w" and redirected(command) or command, mode)
    end
    function io.open(name, ...)
        return open(name == "/dev/stdout" and "/dev/stderr" or name, ...)
    end
end

local function guard(verdict)
    if not package.loaded.dagasp_guard then
        package.loaded.dagasp_guard = true
        keep_prints_out_of_the_program()
    end
    -- A strict script makes it an error to read a global that is not defined.
    local _, has_main = pcall(function() return type(main) == "function" end)
    local file = assert(io.open(verdict, "a"))
    file:write(has_main == true and "lua" or "")
    file:close()
    if has_main == true then
        os.exit(1)
    end
end
