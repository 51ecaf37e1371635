# Holds a session through Net::EPP with the server at HOST and PORT, and prints each reply before a NUL.
use strict;
use warnings;
use Net::EPP::Simple;

my ($host, $port) = @ARGV;
die "give a host and a port" unless $host && $port;
my $read = \&Net::EPP::Protocol::get_frame;
no warnings 'redefine';
*Net::EPP::Protocol::get_frame = sub { my $xml = $read->(@_); print "$xml\0"; $xml };

sub expect {
    my ($code, $what) = @_;
    die "$what: $Net::EPP::Simple::Code $Net::EPP::Simple::Error" if $Net::EPP::Simple::Code != $code;
}

my $epp = Net::EPP::Simple->new(host => $host, port => $port, no_ssl => 1, load_config => 0,
    reconnect => 0, user => 'perl', pass => 'open-sesame');
expect(1000, 'login');
my $postal = { name => 'The bakery', org => '', addr => { street => ['1 Mill Lane'], city => 'Town', sp => '', pc => '1', cc => 'GB' } };
$epp->create_contact({ id => 'c-100', postalInfo => { int => $postal }, voice => '+44.1234', fax => '', email => 'a@bakery.example', authInfo => 'k3y-of-mine' });
expect(1000, 'contact create');
$epp->create_host({ name => 'ns1.mill.example', addrs => [{ ip => '192.0.2.1', version => 'v4' }] });
expect(1000, 'host create');
$epp->check_domain('rye.example') or die 'the name is taken';
$epp->create_domain({ name => 'rye.example', period => 2, registrant => 'c-100', contacts => { tech => 'c-100' }, ns => ['ns1.mill.example'], authInfo => 'k3y-of-mine' });
expect(1000, 'domain create');
$epp->check_domain('RYE.example') and die 'the name is free';
my $info = $epp->domain_info('rye.example');
$info->{ns}[0] eq 'ns1.mill.example' or die 'the name server is lost';
$epp->renew_domain({ name => 'rye.example', cur_exp_date => substr($info->{exDate}, 0, 10), period => 1 });
expect(1000, 'renew');
$epp->update_domain({ name => 'rye.example', add => { status => ['clientDeleteProhibited'] } });
expect(1000, 'lock');
$epp->delete_domain('rye.example');
expect(2304, 'delete while locked');
$epp->delete_host('ns1.mill.example');
expect(2305, 'delete a host in use');
$epp->host_info('ns1.mill.example') && $epp->contact_info('c-100') or die 'an object is lost';
$epp->request(Net::EPP::Frame::Command::Poll::Req->new)->toString =~ /code="1301"/ or die 'no poll message';
$epp->update_domain({ name => 'rye.example', rem => { status => ['clientDeleteProhibited'] } });
$epp->delete_domain('rye.example');
expect(1000, 'delete');
$epp->ping or die 'no greeting';
$epp->logout;
