# Holds two sessions through Net::EPP with the sandbox that runs it, and keeps each reply before a NUL.
use strict;
use warnings;
use Net::EPP::Simple;

die "run this under `epp sandbox --`" unless $ENV{EPP_HOST} && $ENV{EPP_PORT} && $ENV{EPP_CA_FILE};
open(my $replies, '>', $ARGV[0]) or die "cannot keep the replies: $!";
my $read = \&Net::EPP::Protocol::get_frame;
no warnings 'redefine';
*Net::EPP::Protocol::get_frame = sub { my $xml = $read->(@_); print $replies "$xml\0"; $xml };

sub expect {
    my ($code, $what) = @_;
    die "$what: $Net::EPP::Simple::Code $Net::EPP::Simple::Error" if $Net::EPP::Simple::Code != $code;
}

sub log_in {
    my ($user) = @_;
    my $session = Net::EPP::Simple->new(host => $ENV{EPP_HOST}, port => $ENV{EPP_PORT}, load_config => 0,
        verify => 1, ca_file => $ENV{EPP_CA_FILE}, reconnect => 0, timeout => 60,
        user => $user, pass => 'open-sesame');
    expect(1000, 'login');
    return $session;
}

my $secret = 'Rye-and-Wheat-42-Barley!';
my $epp = log_in('perl');
my $postal = { name => 'The bakery', org => '', addr => { street => ['1 Mill Lane'], city => 'Town', sp => '', pc => '1', cc => 'GB' } };
$epp->create_contact({ id => 'c-100', postalInfo => { int => $postal }, voice => '+44.1234', fax => '', email => 'a@bakery.example', authInfo => $secret });
expect(1000, 'contact create');
$epp->create_host({ name => 'ns1.example.net', addrs => [] });
expect(1000, 'host create');
$epp->check_domain('rye.example') or die 'the name is taken';
$epp->create_domain({ name => 'rye.example', period => 2, registrant => 'c-100', contacts => { tech => 'c-100' }, ns => ['ns1.example.net'], authInfo => $secret });
expect(1000, 'domain create');
$epp->check_domain('RYE.example') and die 'the name is free';
$epp->create_host({ name => 'ns1.rye.example', addrs => [{ ip => '192.0.2.1', version => 'v4' }] });
expect(1000, 'host create with glue');
my $info = $epp->domain_info('rye.example');
$info->{ns}[0] eq 'ns1.example.net' or die 'the name server is lost';
$epp->renew_domain({ name => 'rye.example', cur_exp_date => substr($info->{exDate}, 0, 10), period => 1 });
expect(1000, 'renew');
$epp->update_domain({ name => 'rye.example', add => { status => ['clientDeleteProhibited'] } });
expect(1000, 'lock');
$epp->delete_host('ns1.rye.example');
expect(1000, 'host delete');
$epp->delete_domain('rye.example');
expect(2304, 'delete while locked');
$epp->delete_host('ns1.example.net');
expect(2305, 'delete a host in use');
$epp->host_info('ns1.example.net') && $epp->contact_info('c-100') or die 'an object is lost';
$epp->update_domain({ name => 'rye.example', rem => { status => ['clientDeleteProhibited'] } });
expect(1000, 'unlock');

my $gaining = log_in('gaining');
$gaining->domain_transfer_request('rye.example', 'not-the-Secret-of-it-1', 1);
expect(2202, 'transfer with wrong auth info');
$gaining->domain_transfer_request('rye.example', $secret, 1);
expect(1001, 'transfer request');
my ($id) = $epp->request(Net::EPP::Frame::Command::Poll::Req->new)->toString =~ /msgQ[^>]* id="([^"]+)"/ or die 'no notice';
my $acknowledgement = Net::EPP::Frame::Command::Poll::Ack->new;
$acknowledgement->setMsgID($id);
$epp->request($acknowledgement)->code == 1000 or die 'the notice stays';
$epp->domain_transfer_query('rye.example')->{trStatus} eq 'pending' or die 'no transfer is pending';
$epp->domain_transfer_approve('rye.example');
expect(1000, 'transfer approval');
$gaining->domain_info('rye.example')->{clID} eq 'gaining' or die 'the domain has not moved';
$gaining->delete_domain('rye.example') or die "delete: $Net::EPP::Simple::Error";
$epp->ping or die 'no greeting';
$_->logout for $epp, $gaining;
