function [x, result] = sparsecone_solve(problem, flags)
%SPARSECONE_SOLVE Call the sparsecone command from MATLAB or Octave.
%   [X, RESULT] = SPARSECONE_SOLVE(PROBLEM, FLAGS) solves the struct PROBLEM,
%   which has fields A and y, and any of eps, B, b, Aeq, beq, lower and upper.
%   FLAGS is optional text for the command line, such as '--nonneg'.
%
%   RESULT is the output of "sparsecone solve --json", with support counting
%   from 1. Check RESULT.status: only 'solved' promises that X fits.
%
%   Example:
%     A = randn(30, 100);
%     x = sparsecone_solve(struct('A', A, 'y', 2*A(:, 5), 'eps', 1e-6));

if nargin < 2
    flags = '';
end
problemFile = [tempname '.mat'];
resultFile = [tempname '.json'];
cleanup = onCleanup(@() remove({problemFile, resultFile}));

save('-v7', problemFile, '-struct', 'problem');
[~, output] = system(sprintf('sparsecone solve "%s" -o "%s" %s 2>&1', problemFile, resultFile, flags));
if ~exist(resultFile, 'file')
    error('sparsecone:solve', '%s', output);
end
result = jsondecode(fileread(resultFile));
result.support = result.support + 1;
x = result.x;
end

function remove(files)
for k = 1:numel(files)
    if exist(files{k}, 'file')
        delete(files{k});
    end
end
end
