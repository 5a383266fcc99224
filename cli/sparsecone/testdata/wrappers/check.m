% Checks that each field given to examples/sparsecone_solve.m takes effect, or is reported.
A = cos((1:20)' * (1:40).^1.5);
y = 2*A(:, 5) - A(:, 10);
with = @(varargin) struct('A', A, 'y', y, varargin{:});
says = @(result, text) any(~cellfun(@isempty, strfind(result.notes, text)));
lastwarn('');

[~, r] = sparsecone_solve(with('nonneg', false, 'B', [], 'method', 'dra6', 'max_iterations', 90));
assert(isequal(r.support', [5 10]) && strcmp(r.method, 'dra6') && isempty(r.notes))
[~, r] = sparsecone_solve(struct('A', eye(2), 'y', [1; -1], 'eps', 1.2, 'nonneg', true));
assert(isequal(r.support, 1))
[~, r] = sparsecone_solve(with('sigma', 0.01));
assert(abs(r.eps - 0.01*sqrt(2*gammaincinv(0.95, 10))) < 1e-8)
[~, r] = sparsecone_solve(with('eps', '1%', 'exclude', [1 2], 'output', 'it''s $x.csv'));
assert(abs(r.eps - 0.01*norm(y)) < 1e-12 && isequal(r.support', [3 8]) && exist('it''s $x.csv', 'file'))
[x, r] = sparsecone_solve(with('sigma', 0.5*ones(20, 1), 'eps', 0.25, 'method', 'l1', 'raw', true));
assert(r.eps == 0.25 && abs(norm(y - A*x) - 0.125) < 1e-6)
for samples = {3:20, (1:20) > 2, double((1:20) > 2)}
    [~, r] = sparsecone_solve(with('samples', samples{1}));
    assert(isequal(r.samples', 2:19))
end

% Flags, and the variables of a PROBLEM file.
[~, r] = sparsecone_solve(struct('A', sparse(A), 'y', y, 'eps', 1e-6, 'lower', -5), '--method l1 -o x.csv');
assert(strcmp(r.method, 'l1') && exist('x.csv', 'file'))
assert(isempty(lastwarn()))

[~, r] = sparsecone_solve(with('x_true', zeros(40, 1), 'noneg', true));
[~, id] = lastwarn();
assert(isequal(r.support', [5 10]) && says(r, 'x_true') && says(r, 'noneg') && strcmp(id, 'sparsecone:note'))
[~, r] = sparsecone_solve(with('eps', 0.1), '--eps=0.5');
assert(r.eps == 0.5 && says(r, 'eps was not used'))
[~, r] = sparsecone_solve(with('eps', 0.5), '--sigma 0.01');
assert(r.eps < 0.1 && says(r, 'eps was not used'))
[~, r] = sparsecone_solve(with('eps', 0.5, 'sigma', 0.01));
assert(r.eps == 0.5 && says(r, 'sigma was not used'))
[~, r] = sparsecone_solve(with('eps', 1e3));
assert(says(r, 'x = 0 fits'))

% What is counted, and complex data.
[~, r] = sparsecone_solve(with('max_nonzeros', 1, 'method', 'exact', 'eps', 3));
assert(r.proven && abs(r.residual^2 - (y'*y - max((y'*A).^2 ./ sum(A.^2)))) < 1e-8 && says(r, 'eps was not used'))
for keep = {[5 6], (1:40) == 10}
    [~, r] = sparsecone_solve(with('keep', keep{1}));
    assert(r.count == 1)
end
[~, r] = sparsecone_solve(with('groups', ceil((1:40)/2)));
assert(isequal(r.groups', [3 5]))
[~, r] = sparsecone_solve(with('groups', {repmat({'a', 'b', 'c', 'd', 'e'}, 1, 8)}));
assert(isequal(r.groups, {'e'}))
x = sparsecone_solve(struct('A', A, 'y', [y, 3i*y], 'joint', true));
assert(norm(x([5 10], :) - [2 6i; -1 -3i]) < 1e-6)
[~, r] = sparsecone_solve(struct('A', [], 'y', [], 'B', -eye(3), 'b', [0; -1; 0]));
assert(isequal(r.support, 2))

stars = zeros(6, 8);
stars([5 32]) = [2 -1];
mask = reshape(mod((1:48).^2, 7) < 3, 6, 8);
spectrum = fft2(stars) / sqrt(48);
for given = {spectrum, spectrum(mask), spectrum; mask, mask, find(mask)}
    [x, r] = sparsecone_solve(struct('y', given{1}, 'samples', given{2}, 'measure', 'fourier'));
    assert(norm(x - stars) < 1e-6 && isequal(r.support, [5; 32]))
end

message = '';
try
    sparsecone_solve(with('method', 'dra7'));
catch failure
    message = failure.message;
end
assert(~isempty(strfind(message, 'dra7')))
