function [x, result] = sparsecone_solve(problem, flags)
%SPARSECONE_SOLVE Call the sparsecone command from MATLAB or Octave.
%   [X, RESULT] = SPARSECONE_SOLVE(PROBLEM, FLAGS) solves the struct PROBLEM,
%   which has fields A and y. Any other field is a flag of "sparsecone solve",
%   with _ for -: eps (0.01 or '1%'), nonneg (true), method ('exact'),
%   max_nodes, or an array for B, b, sigma and the like. The positions in a
%   field samples count from 1. An empty field is left out.
%   A and y may be complex, and then so is X. With joint (true), y and X are
%   matrices. groups is a size, or a number or a word for each column of A; keep
%   is column numbers or a logical mask. Without A and y, the constraints decide X.
%   With basis or measure there need be no A, and a matrix y is then an image:
%   samples may be a mask of its shape, and RESULT.signal comes back in that shape,
%   as does X if it fits. Positions in an image run down its columns, as in y(mask).
%   FLAGS is optional text for the command line, such as '--nonneg'.
%
%   RESULT is the output of "sparsecone solve --json", with support counting
%   from 1. Check RESULT.status: only 'solved' promises that X fits.
%
%   The command's notes, and any field that was not used, come as the warning
%   'sparsecone:note' and in RESULT.notes.
%
%   Example:
%     A = randn(30, 100);
%     x = sparsecone_solve(struct('A', A, 'y', 2*A(:, 5), 'eps', 1e-6));

if nargin < 2
    flags = '';
end
if ~isstruct(problem) || ~isscalar(problem)
    error('sparsecone:solve', 'PROBLEM must be one struct; give struct() a list as {{''a'', ''b''}}');
end
folder = tempname;
mkdir(folder);
cleanup = onCleanup(@() remove(folder));
resultFile = fullfile(folder, 'result.json');
notesFile = fullfile(folder, 'notes.txt');

[problem, notes] = dropUnused(problem, char(flags));
system(sprintf('sparsecone solve %s --json %s >%s 2>%s', ...
    commandLine(problem, folder), char(flags), quote(resultFile), quote(notesFile)));
printed = regexp(contents(notesFile), '[^\r\n]+', 'match');
notes = [notes, regexprep(printed, '^(note|warning): ', '')];
output = contents(resultFile);
if isempty(output)
    error('sparsecone:solve', 'no result: %s', strjoin(notes, newline));
end

for k = 1:numel(notes)
    warning('sparsecone:note', '%s', notes{k});
end
result = jsondecode(output);
result.support = result.support + 1;
result.notes = notes;
for name = {'x', 'signal', 'intercept', 'intercepts'}
    if isfield(result, [name{1} 'Imag'])
        result.(name{1}) = complex(result.(name{1}), result.([name{1} 'Imag']));
    end
end
if isfield(result, 'shape')
    result = withImages(result);
end
x = result.x;
end

function result = withImages(result)
% The command holds an image row after row, and MATLAB column after column.
shape = result.shape(:)';
for name = {'x', 'signal'}
    if isfield(result, name{1}) && numel(result.(name{1})) == prod(shape)
        result.(name{1}) = reshape(result.(name{1}), fliplr(shape)).';
    end
end
if isequal(size(result.x), shape)
    [column, row] = ind2sub(fliplr(shape), result.support);
    result.support = sort(sub2ind(shape, row, column));
end
end

function problem = withWholeImage(problem)
% Give an image as a matrix and its samples as a mask, whose order cannot be mistaken.
if ~all(isfield(problem, {'y', 'samples'})) || ischar(problem.y) || ischar(problem.samples) || isfield(problem, 'A') && ~isempty(problem.A)
    return
end
isJoint = isfield(problem, 'joint') && problem.joint || isfield(problem, 'column');
if ~isvector(problem.samples) && isvector(problem.y) && numel(problem.y) == nnz(problem.samples)
    whole = zeros(size(problem.samples));
    whole(problem.samples ~= 0) = problem.y;
    problem.y = whole;
elseif isvector(problem.samples) && ~isvector(problem.y) && ~isJoint
    mask = false(size(problem.y));
    mask(problem.samples) = true;
    problem.samples = mask;
end
end

function names = variables()
% The variables of a PROBLEM file.
names = {'A', 'y', 'eps', 'B', 'b', 'Aeq', 'beq', 'lower', 'upper'};
end

function names = lists()
% The flags that take items with commas between.
names = {'exclude', 'keep', 'transpose'};
end

function [problem, notes] = dropUnused(problem, flags)
% Remove the fields that can have no effect, with a note on each.
names = fieldnames(problem)';
problem = rmfield(problem, setdiff(names(structfun(@isempty, problem)), {'A', 'y'}));
names = fieldnames(problem)';
known = variables();
if ~all(ismember(names, known))
    [~, listed] = system('sparsecone __complete solve --');
    known = [known, setdiff(flagNames(listed), {'help', 'json'})];
end
typed = flagNames(flags);

notes = {};
for k = 1:numel(names)
    name = names{k};
    if ~ismember(name, known)
        reason = 'there is no such option';
    elseif ismember(name, typed) && ~ismember(name, lists())
        reason = [flagFor(name) ' overrides it'];
    elseif strcmp(name, 'eps') && ismember('max_nonzeros', [names, typed])
        reason = 'max_nonzeros takes its place';
    elseif strcmp(name, 'eps') && ismember('sigma', typed)
        reason = '--sigma overrides it';
    elseif strcmp(name, 'sigma') && isnumeric(problem.sigma) && isscalar(problem.sigma) && ismember('eps', [names, typed])
        reason = 'eps gives the noise level already';
    else
        continue
    end
    notes{end + 1} = sprintf('the field %s was not used: %s', name, reason); %#ok<AGROW>
    problem = rmfield(problem, name);
end
end

function names = flagNames(text)
% The flags in a text, spelt as fields.
words = regexp([' ' text], '\s--?[A-Za-z][\w-]*', 'match');
names = strrep(regexprep(words, '^\s-+', ''), '-', '_');
end

function flag = flagFor(name)
flag = ['--' strrep(name, '_', '-')];
end

function line = commandLine(problem, folder)
% Save the arrays in the folder, and return the arguments that give the fields.
problem = withWholeImage(problem);
if isfield(problem, 'samples') && isnumeric(problem.samples) && ~isfield(problem, 'one_based')
    problem.one_based = true;
end
words = {};
saved = struct();
names = fieldnames(problem);
for k = 1:numel(names)
    name = names{k};
    value = problem.(name);
    isArray = isnumeric(value) || islogical(value);
    % A file's eps would yield to --sigma, so that one goes as a flag.
    if isArray && ismember(name, variables()) && ~(strcmp(name, 'eps') && isfield(problem, 'sigma'))
        saved.(name) = value;
    elseif isArray && ~isscalar(value) && (islogical(value) || ~ismember(name, lists()))
        file = fullfile(folder, sprintf('field%d.mat', k));
        save('-v7', file, 'value');
        words{end + 1} = [flagFor(name) '=' file]; %#ok<AGROW>
    elseif strcmp(name, 'groups') && ~isArray && numel(cellstr(value)) > 1
        file = fullfile(folder, 'groups.txt');
        writeLines(file, cellstr(value));
        words{end + 1} = ['--groups=' file]; %#ok<AGROW>
    elseif isArray
        numbers = sprintf('%.17g,', full(value));
        words{end + 1} = [flagFor(name) '=' numbers(1:end - 1)]; %#ok<AGROW>
    else
        words{end + 1} = [flagFor(name) '=' strjoin(cellstr(value), ',')]; %#ok<AGROW>
    end
end
if ~isempty(fieldnames(saved))
    words{end + 1} = fullfile(folder, 'problem.mat');
    save('-v7', words{end}, '-struct', 'saved');
end
line = strjoin(cellfun(@quote, words, 'UniformOutput', false), ' ');
end

function word = quote(word)
% Keep a word from the shell.
if ispc
    word = ['"' strrep(word, '"', '""') '"'];
else
    word = ['''' strrep(word, '''', '''\''''') ''''];
end
end

function writeLines(file, lines)
id = fopen(file, 'w', 'n', 'UTF-8');
fprintf(id, '"%s"\n', lines{:});
fclose(id);
end

function text = contents(file)
text = '';
if exist(file, 'file')
    text = fileread(file);
end
end

function remove(folder)
entries = dir(folder);
for entry = entries(~[entries.isdir])'
    delete(fullfile(folder, entry.name));
end
rmdir(folder);
end
